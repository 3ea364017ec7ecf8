"""Carry out a derivation's substitutions and adjunctions. Every tree that dep2tag writes is made here."""

from collections.abc import Mapping, Sequence

from dep2tag.errors import Dep2tagError
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.phrase import EMPTY_TAG, Tree
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Template


def derive(steps: Sequence[Step], words: Sequence[str], templates: Mapping[str, Template]) -> Tree:
    """The derived tree, or an error that says which operation is not allowed."""
    return _Replay(steps, words, templates, flat=False).run()


def derive_flat(steps: Sequence[Step], words: Sequence[str], templates: Mapping[str, Template]) -> Tree:
    """`derive(...).flattened()`, without making the nodes that flattening removes."""
    return _Replay(steps, words, templates, flat=True).run()


# An inner node, by its step and address, and the node that stands at the foot of that step's tree.
_Standing = tuple[int, str, "_Standing | None"]
_INNER, _SLOT, _FOOT, _ANCHOR, _WORD, _EMPTY = Kind


class _Replay:
    """Builds top down and left to right, so that each word is met in its turn."""

    def __init__(
        self, steps: Sequence[Step], words: Sequence[str], templates: Mapping[str, Template], flat: bool
    ) -> None:
        self.steps = steps
        self.words = words
        self.flat = flat
        self.steps_done = 1
        self.words_done = 0
        try:
            self.templates = [templates[step.template] for step in steps]
        except KeyError as missing:
            raise Dep2tagError(f"the grammar has no template {missing.args[0]}") from None
        self.attached: list[dict[str, list[int]]] = [{} for _ in steps]

    def run(self) -> Tree:
        roots = self._attach_all()
        if len(roots) != 1 or self.templates[roots[0]].foot or self.steps[roots[0]].parent != -1:
            raise Dep2tagError("a derivation needs exactly one root, an initial tree without a parent")
        number = roots[0]
        root, indices = self.templates[number].root, self.steps[number].indices or {}
        children = self._children(self._piled(number, ROOT_ADDRESS, None))
        if self.steps_done != len(self.steps):
            raise Dep2tagError("some etrees are not connected to the root")
        if self.words_done != len(self.words):
            raise Dep2tagError(f"the derivation yields {self.words_done} of the {len(self.words)} words")
        index, added = indices.get(ROOT_ADDRESS, ""), root.added and not self.flat
        return Tree(root.category, children, root.tags, index, added, number, ROOT_ADDRESS)

    def _attach_all(self) -> list[int]:
        """Note each etree at its site, and give those that have none."""
        templates, roots = self.templates, []
        for number, step in enumerate(self.steps):
            template, operation = templates[number], step.operation
            if step.indices and not step.indices.keys() <= template.nodes.keys():
                raise Dep2tagError(f"etree {number} has an index at an address that it lacks")
            if operation == ROOT:
                roots.append(number)
                continue
            parent, address, root = step.parent, step.address, template.root
            if not 0 <= parent < len(templates) or (site := templates[parent].nodes.get(address)) is None:
                raise Dep2tagError(f"etree {number} goes to a node that does not exist")
            host, others = templates[parent], self.attached[parent].setdefault(address, [])
            if operation == SUBSTITUTE:
                allowed = site.kind is _SLOT and not template.foot and not others
            else:
                is_open = site.kind is _INNER and not site.closed and not (host.foot and site is host.root)
                allowed = operation == ADJOIN and is_open and template.foot != ""
            if not allowed or site.category != root.category or site.refinement != root.refinement:
                raise Dep2tagError(
                    f"etree {number} ({template.name}) cannot {operation} at {address} of {host.name}"
                )
            others.append(number)
        return roots

    def _piled(self, number: int, address: str, foot: _Standing | None) -> _Standing:
        """The top of what adjoins at an inner node. Each tree has the one before it at its foot."""
        top, adjoined = (number, address, foot), self.attached[number].get(address, ())
        if len(adjoined) > 1:
            by_order = {self.steps[other].order: other for other in adjoined}
            if len(by_order) < len(adjoined):
                raise Dep2tagError(f"two adjunctions at {address} of etree {number} have the same order")
            adjoined = [by_order[order] for order in sorted(by_order)]
        for other in adjoined:
            top = other, ROOT_ADDRESS, top
        self.steps_done += len(adjoined)
        return top

    def _children(self, parent: _Standing) -> list[Tree | str]:
        """Whatever comes to stand at a child's position takes that position's marks."""
        number, address, foot = parent
        attached, indices = self.attached[number], self.steps[number].indices
        children: list[Tree | str] = []
        for node, place in self.templates[number].children[address]:
            kind, category, tags, owner = node.kind, node.category, node.tags, number
            index = indices.get(place, "") if indices else ""
            if kind is _INNER:
                top = self._piled(number, place, foot) if place in attached else (number, place, foot)
                below = self._children(top)
            elif kind is _ANCHOR or kind is _WORD:
                children.append(self._word(number, category if kind is _WORD else None))
                continue
            elif kind is _FOOT and foot:
                below = self._children(foot)
            elif kind is _EMPTY:
                category, below = EMPTY_TAG, [category]
            elif place in attached:
                owner, place = attached[place][0], ROOT_ADDRESS
                tags = tags or self.templates[owner].root.tags
                if not index and (own_indices := self.steps[owner].indices):
                    index = own_indices.get(place, "")
                self.steps_done += 1
                below = self._children(self._piled(owner, place, None))
            else:
                raise Dep2tagError(f"the slot at {place} of etree {number} is not filled")
            if not (node.added and self.flat):
                children.append(Tree(category, below, tags, index, node.added, owner, place))
            elif len(below) == 1 and isinstance(below[0], str):  # a word keeps its preterminal
                children.append(Tree(category, below, tags, index, False, owner, place))
            else:
                children += below
        return children

    def _word(self, number: int, fixed: str | None) -> str:
        if self.words_done == len(self.words):
            raise Dep2tagError("the derivation yields more words than the sentence has")
        word = self.words[self.words_done]
        self.words_done += 1
        if fixed is None:
            if self.steps[number].anchor not in (0, self.words_done):
                raise Dep2tagError(f"the anchor of etree {number} comes out as word {self.words_done}")
        elif fixed != word:
            raise Dep2tagError(f"etree {number} yields '{fixed}' where the sentence has '{word}'")
        return word
