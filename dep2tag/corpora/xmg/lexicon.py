"""XMG's lemma and morph files: which words anchor which family of trees."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from lxml.etree import _Element as Element

from dep2tag.corpora.reading.sources import Source, open_sources
from dep2tag.corpora.reading.xml_input import xml_elements
from dep2tag.corpora.xmg.entries import MEMBER, constants, features
from dep2tag.errors import Dep2tagError

GRAMMAR, LEMMAS, MORPHS = "grammar", "lemmas", "morphs"

_COMMENT = re.compile(r"<!--.*?(?:-->|\Z)", re.DOTALL)
_ROOT = re.compile(r"<(?:grammar[\s/>]|mcgrammar\b[^<>]*>\s*(?:<(lemmas|morphs))?)")
_FAMILY = re.compile(r"""family\[@name=["']?([^"'\]]*)["']?\]""")
_XML_NAME = re.compile(r"[^.].*\.xml(\.gz|\.xz|\.bz2)?", re.IGNORECASE)

Atoms = dict[str, list[str]]
Coanchors = tuple[tuple[str, tuple[str, ...]], ...]  # each node's name, with its possible words


class Anchoring(NamedTuple):
    """A lemma's claim on a family."""

    category: str
    words: list[str]
    filter: Atoms
    coanchors: Coanchors

    def admits(self, interface: Atoms) -> bool:
        return all(set(allowed) & set(interface.get(name, allowed)) for name, allowed in self.filter.items())


Anchorings = dict[tuple[str, str], list[Anchoring]]  # by family, and the one tree that a filter names or ""


def atoms(structure: Element | None) -> Atoms:
    return {name: found for name, value in features(structure).items() if (found := constants(value))}


def part_of_xmg(source: Source) -> str | None:
    """Which of the three files this is, told from its start."""
    sample = source.sample()
    found = _ROOT.search(_COMMENT.sub("", sample)) if sample.startswith("<") else None
    return found and (found[1] or GRAMMAR)


def xmg_files(folder: Path, part: str) -> list[Path]:
    """The folder's own XML files of one part."""
    found = []
    for file in sorted(folder.glob("*")):
        if _XML_NAME.fullmatch(file.name) and file.is_file():
            try:
                found += [file] if part_of_xmg(open_sources(file)[0]) == part else []
            except Dep2tagError:
                continue  # a neighbour that cannot be read may be anything; the caller says what it missed
    return found


def beside(grammar: Path, part: str) -> Source | None:
    """Of several such files, the one whose name starts most like the grammar's, and then the shortest."""
    files = xmg_files(grammar.parent, part)
    files.sort(key=lambda file: (-len(os.path.commonprefix([file.name, grammar.name])), len(file.name)))
    return open_sources(files[0])[0] if files else None


def read_anchorings(lemmas: Source, morphs: Source | None) -> Anchorings:
    """Without a morph file, each lemma is its own only word."""
    forms: dict[tuple[str, str], list[str]] = {}
    for morph in xml_elements(morphs, ("morph",)) if morphs else ():
        for lemma in morph.iterfind("lemmaref"):
            forms.setdefault((lemma.get("name", ""), lemma.get("cat", "")), []).append(morph.get("lex", ""))
    anchorings: Anchorings = {}
    for lemma in xml_elements(lemmas, ("lemma",)):
        name, category = lemma.get("name", ""), lemma.get("cat", "")
        words = list(filter(None, forms.get((name, category), []) if morphs else [name]))
        for anchor in lemma.iterfind("anchor"):
            family = _FAMILY.fullmatch(anchor.get("tree_id", "").strip())
            if not family:
                reason = 'an anchor must name its family as tree_id="family[@name=NAME]"'
                raise Dep2tagError(reason, lemmas.name, anchor.sourceline or 0)
            anchoring = Anchoring(category, words, atoms(anchor.find("filter/fs")), _coanchors(anchor))
            for member in anchoring.filter.get(MEMBER, [""]):
                anchorings.setdefault((family[1], member), []).append(anchoring)
    return anchorings


def _coanchors(anchor: Element) -> Coanchors:
    return tuple(
        (
            node.get("node_id", ""),
            tuple(word for lex in node.iterfind("lex") if (word := (lex.text or "").strip())),
        )
        for node in anchor.iterfind("coanchor")
    )
