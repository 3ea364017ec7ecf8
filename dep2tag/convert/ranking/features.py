"""Feature templates: the notation in which the ranking models name their evidence."""

import re
from collections.abc import Iterator

import numpy as np

from dep2tag.convert.ranking.encoding import Attribute, Forest, Relative, code
from dep2tag.learning.hashing import END, OWN_VALUE, Conjunctions

_MOST_ATOMS = 4

# Kinds of evidence that the input may lack, although the pairs had them. Training hides them at times.
_GROUPS = {
    "form": 1,
    "lemma": 1,
    "suffix": 1,
    "ending": 1,
    "tag": 2,
    "tag_start": 2,
    "feat": 4,
    "feats": 4,
    "hint": 8,
    "role": 16,
    "predicate": 16,
}


class Templates:
    """Templates separated by commas or lines, each of up to four atoms.

    An example is a row of integers. The atom `head.tag` is an attribute of a relative of the node in
    column 0, `1/head.tag` the same from column 1, and `#2` the value in column 2. `a|b` gives a template
    for each of the two. `left*` gives one for each numbered relative or attribute; those share their
    weights, and are left out where there is no such relative.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        specs = [spec for line in re.split(r"[,\n]", text) if line.strip() for spec in _alternatives(line)]
        rows = [(spec, member) for spec in specs for member in _members(spec)]
        atoms = np.full((len(rows), _MOST_ATOMS, 3), END, np.int32)
        for number, (_, member) in enumerate(rows):
            for place, atom in enumerate(member.split()):
                atoms[number, place] = _atom(atom)
        salts = np.array([code(spec) for spec, _ in rows], np.uint32)
        self._conjunctions = Conjunctions(atoms, salts, np.array(["*." in spec for spec, _ in rows]))
        self.groups = np.array([_groups(spec) for spec, _ in rows], np.int64)

    def features(self, forest: Forest, examples: np.ndarray) -> np.ndarray:
        """[examples, templates] hashes, 0 where a feature is left out."""
        return self._conjunctions.hashes(examples, forest.attributes, forest.relatives)


def _alternatives(spec: str) -> Iterator[str]:
    if choice := re.search(r"[\w*]+(?:\|[\w*]+)+", spec):
        for option in choice[0].split("|"):
            yield from _alternatives(spec[: choice.start()] + option + spec[choice.end() :])
    else:
        yield " ".join(spec.split())


def _members(spec: str) -> list[str]:
    if not (bag := re.search(r"(\w+)\*", spec)):
        return [spec]
    names = [*Relative.__members__, *Attribute.__members__]
    return [spec.replace(bag[0], name) for name in names if re.fullmatch(rf"{bag[1]}\d", name)]


def _groups(spec: str) -> int:
    return sum({_GROUPS.get(name, 0) for name in re.findall(r"[a-z_]+", spec)})


def _atom(atom: str) -> tuple[int, int, int]:
    if atom.startswith("#"):
        return int(atom[1:]), OWN_VALUE, 0
    column, _, rest = atom.rpartition("/")
    relative, _, attribute = rest.rpartition(".")
    return int(column or 0), Relative[relative or "self"], Attribute[attribute]
