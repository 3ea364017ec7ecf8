"""Read a grammar in the XML of XMG and TuLiPA, with the lemma and morph files that stand beside it."""

import re
from itertools import chain
from pathlib import Path

from lxml.etree import _Element as Element

from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.reading.xml_input import xml_elements
from dep2tag.corpora.xmg.entries import (
    ANCHORS,
    COANCHORS,
    MEMBER,
    START_CLASS,
    OpenCategory,
    has_unread_features,
    line_of,
    variants,
)
from dep2tag.corpora.xmg.lexicon import (
    LEMMAS,
    MORPHS,
    Anchoring,
    Anchorings,
    Coanchors,
    atoms,
    beside,
    read_anchorings,
)
from dep2tag.errors import Dep2tagError
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.grammar import NO_ADJUNCTION, RESERVED_NAMES, Grammar
from dep2tag.trees.template import Kind, Node, Template

MAX_NODES = 1_000_000  # in all templates, once alternatives and co-anchors are spelt out
MAX_LEXICON = 5_000_000  # pairs of a tree and a word

_NOT_IN_A_NAME = re.compile(r'[\s()"#]')


def read_xmg(source: Source, path: Path | None = None, progress: Progress = SILENT) -> Grammar:
    """Every tree and every word gets the count one. The lexicon is looked for beside `path`."""
    reader = _Reader(source.name, path, progress)
    for element in xml_elements(source, ("entry", "mcset")):
        parent = element.getparent()
        for node in (element, parent):
            if node is not None and node.tag == "mcset":
                reason = "is a multi-component grammar (it has <mcset>); dep2tag reads plain TAG only"
                raise Dep2tagError(reason, source.name, node.sourceline or 0)
        try:
            reader.add(element)
        except Dep2tagError as error:
            if error.file:
                raise
            reason = f"entry {element.get('name', '')}: {error.reason}"
            raise Dep2tagError(reason, source.name, error.line or element.sourceline or 0) from None
    return reader.finished()


class _Reader:
    def __init__(self, file: str, path: Path | None, progress: Progress) -> None:
        self.grammar = Grammar(file=file)
        self.path = path
        self.progress = progress
        self.anchorings: Anchorings | None = None
        self.repeats: dict[str, int] = {}
        self.nodes = 0
        self.unread_features = False

    def add(self, entry: Element) -> None:
        root = entry.find("tree/node")
        if root is None:
            raise Dep2tagError("it has no <tree> with a <node>")
        self.unread_features = self.unread_features or has_unread_features(root)
        # An exported template has an entry in each of its families.
        earlier = map(self.grammar.templates.get, atoms(entry.find("interface/fs")).get(MEMBER, ()))
        made = {template.text: template for template in earlier if template}
        try:
            for coanchors, anchorings in self._claims(entry, root).items():
                for tree, category in variants(root, {name: list(words) for name, words in coanchors}):
                    name = self._template(entry, tree, made).name
                    for anchoring in anchorings:
                        if anchoring.category in (category, ""):
                            self.grammar.lexicon.update({(name, word): 1 for word in anchoring.words})
                    if len(self.grammar.lexicon) > MAX_LEXICON:
                        raise Dep2tagError(f"the lexicon passes the limit of {MAX_LEXICON:,} anchored trees")
        except OpenCategory:
            place = f"{self.grammar.file}:{entry.sourceline}"
            self.progress.note(f"{place}: left out {entry.get('name')}: a node has no fixed category")

    def _claims(self, entry: Element, root: Element) -> dict[Coanchors, list[Anchoring]]:
        """The lemmas that can anchor the entry, grouped by the words that they give its co-anchors."""
        claims: dict[Coanchors, list[Anchoring]] = {}
        if any(node.get("type") in ANCHORS for node in root.iter("node")):
            if self.anchorings is None:
                self.anchorings = self._lexicon()
            interface = atoms(entry.find("interface/fs"))
            names = {node.get("name") for node in root.iter("node") if node.get("type") in COANCHORS}
            family, members = entry.findtext("family", "").strip(), ["", *interface.get(MEMBER, ())]
            for anchoring in chain(*[self.anchorings.get((family, member), ()) for member in members]):
                if anchoring.admits(interface) and names == dict(anchoring.coanchors).keys():
                    claims.setdefault(anchoring.coanchors, []).append(anchoring)
        return claims or {(): []}

    def _lexicon(self) -> Anchorings:
        lemmas, morphs = (beside(self.path, part) if self.path else None for part in (LEMMAS, MORPHS))
        if not lemmas:
            self._note("no lemma file stands beside it, so its anchors have no words")
            return {}
        forms = f"their forms from {morphs.name}" if morphs else "no morph file, so each lemma is a word"
        self._note(f"lemmas from {lemmas.name}; {forms}")
        return read_anchorings(lemmas, morphs)

    def _template(self, entry: Element, tree: Node, made: dict[str, Template]) -> Template:
        if tree.kind != Kind.INNER:
            raise Dep2tagError("the tree is a single leaf")
        if str(tree) in made:
            return made[str(tree)]
        template = made[str(tree)] = Template(tree, self._free_name(entry.get("name", "")))
        self.nodes += len(template.nodes)
        if self.nodes > MAX_NODES:
            raise Dep2tagError(f"the grammar passes the limit of {MAX_NODES:,} nodes")
        self.grammar.add(template)
        self.grammar.lines[template.name] = line_of(entry)
        if not template.is_auxiliary and any(
            part.text == START_CLASS for part in entry.iterfind("trace/class")
        ):
            self.grammar.starts[tree.symbol] = 1
        return template

    def _free_name(self, wanted: str) -> str:
        name = wanted = _NOT_IN_A_NAME.sub("_", wanted) or "tree"
        while name in self.grammar.templates or name in RESERVED_NAMES:
            self.repeats[wanted] = self.repeats.get(wanted, 1) + 1
            name = f"{wanted}-{self.repeats[wanted]}"
        return name

    def finished(self) -> Grammar:
        grammar = self.grammar
        if all(template.is_auxiliary for template in grammar.templates.values()):
            raise Dep2tagError("the grammar has no initial tree", grammar.file)
        if not grammar.starts:
            grammar.starts = dict.fromkeys(_likely_starts(grammar), 1)
            self._note(f"XMG names no start symbol; taking {', '.join(grammar.starts)}")
        if self.unread_features:
            self._note("features other than the category are ignored, so the grammar may accept more")
        if any(tree.is_auxiliary and tree.root.closed for tree in grammar.templates.values()):
            _allow_one_adjunction(grammar)
        return grammar

    def _note(self, message: str) -> None:
        self.progress.note(f"{self.grammar.file}: {message}")


def _likely_starts(grammar: Grammar) -> list[str]:
    """XMG's customary `s`; or else the roots that no slot asks for; or else the first root."""
    trees = grammar.templates.values()
    roots = list(dict.fromkeys(tree.root.symbol for tree in trees if not tree.is_auxiliary))
    slots = {tree.nodes[slot].symbol for tree in trees for slot in tree.slots}
    return (
        [root for root in roots if root in ("s", "S")]
        or [root for root in roots if root not in slots]
        or roots[:1]
    )


def _allow_one_adjunction(grammar: Grammar) -> None:
    """A closed auxiliary root means something only where trees cannot pile up at one node."""
    names: dict[str, list[str]] = {}
    for template in grammar.templates.values():
        if template.is_auxiliary:
            names.setdefault(template.root.symbol, [NO_ADJUNCTION]).append(template.name)
    choices = {symbol: dict.fromkeys(group, 1 / len(group)) for symbol, group in names.items()}
    for name, template in grammar.templates.items():
        for address, node in template.nodes.items():
            if node.kind == Kind.INNER and not node.closed and node.symbol in choices:
                grammar.adjunctions[name, address] = choices[node.symbol]
