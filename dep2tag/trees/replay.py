"""Carry out a derivation's substitutions and adjunctions. Every tree that dep2tag writes is made here."""

from collections.abc import Mapping, Sequence

from dep2tag.errors import Dep2tagError
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.phrase import EMPTY_TAG, Tree
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Template


def derive(steps: Sequence[Step], words: Sequence[str], templates: Mapping[str, Template]) -> Tree:
    """The derived tree, or an error that says which operation is not allowed."""
    replay = _Replay(steps, words, templates)
    tree = replay.run()
    if replay.steps_done != len(steps):
        raise Dep2tagError("some etrees are not connected to the root")
    if replay.words_done != len(words):
        raise Dep2tagError(f"the derivation yields {replay.words_done} of the {len(words)} words")
    return tree


# What stands at a foot: the step and address of the site, the adjunctions there that are still to be
# made, innermost first, and what stands at the foot of the site's own tree.
_Foot = tuple[int, str, list[int], "_Foot | None"]
_INNER, _SLOT, _FOOT, _ANCHOR, _WORD, _EMPTY = Kind


class _Replay:
    """Builds top down and left to right, so that each word is met in its turn."""

    def __init__(self, steps: Sequence[Step], words: Sequence[str], templates: Mapping[str, Template]):
        self.steps = steps
        self.words = words
        self.steps_done = 0
        self.words_done = 0
        try:
            self.templates = [templates[step.template] for step in steps]
        except KeyError as missing:
            raise Dep2tagError(f"the grammar has no template {missing.args[0]}") from None
        self.attached: list[dict[str, list[int]]] = [{} for _ in steps]

    def run(self) -> Tree:
        roots = []
        for number, step in enumerate(self.steps):
            if step.indices and not step.indices.keys() <= self.templates[number].nodes.keys():
                raise Dep2tagError(f"etree {number} has an index at an address that it lacks")
            if step.operation == ROOT:
                roots.append(number)
            else:
                self._attach(number, step)
        if len(roots) != 1 or self.templates[roots[0]].foot or self.steps[roots[0]].parent != -1:
            raise Dep2tagError("a derivation needs exactly one root, an initial tree without a parent")
        self.steps_done += 1
        return self._site(roots[0], ROOT_ADDRESS, None)

    def _attach(self, number: int, step: Step) -> None:
        template = self.templates[number]
        host = self.templates[step.parent] if 0 <= step.parent < len(self.steps) else None
        site = host.nodes.get(step.address) if host else None
        if host is None or site is None:
            raise Dep2tagError(f"etree {number} goes to a node that does not exist")
        others = self.attached[step.parent].setdefault(step.address, [])
        if step.operation == SUBSTITUTE:
            allowed = site.kind is _SLOT and not template.foot and not others
        else:
            at_auxiliary_root = host.foot and step.address == ROOT_ADDRESS
            is_open = site.kind is _INNER and not site.closed and not at_auxiliary_root
            allowed = step.operation == ADJOIN and is_open and template.foot != ""
        root = template.root
        if not allowed or site.category != root.category or site.refinement != root.refinement:
            raise Dep2tagError(
                f"etree {number} ({template.name}) cannot {step.operation} at {step.address} of {host.name}"
            )
        others.append(number)

    def _site(self, number: int, address: str, foot: _Foot | None) -> Tree:
        """An inner node with all that adjoins to it. The top of the pile takes the position's marks."""
        adjoined = self.attached[number].get(address)
        if adjoined is None:
            tree = self._inner(number, address, foot)
        else:
            if len(adjoined) > 1:
                adjoined.sort(key=lambda other: self.steps[other].order)
                if len({self.steps[other].order for other in adjoined}) < len(adjoined):
                    raise Dep2tagError(f"two adjunctions at {address} of etree {number} have the same order")
            tree = self._pile((number, address, adjoined, foot))
        node = self.templates[number].nodes[address]
        tree.added = node.added
        tree.tags = node.tags
        if indices := self.steps[number].indices:
            tree.index = indices.get(address, "")
        tree.step = number
        tree.address = address
        return tree

    def _pile(self, pending: _Foot) -> Tree:
        number, address, adjoined, foot = pending
        if not adjoined:
            return self._inner(number, address, foot)
        self.steps_done += 1
        return self._inner(adjoined.pop(), ROOT_ADDRESS, pending)

    def _inner(self, number: int, address: str, foot: _Foot | None) -> Tree:
        node = self.templates[number].nodes[address]
        children: list[Tree | str] = []
        for child, place in self.templates[number].children[address]:
            kind = child.kind
            if kind is _INNER:
                children.append(self._site(number, place, foot))
            elif kind is _ANCHOR or kind is _WORD:
                children.append(self._word(number, child.category if kind is _WORD else None))
            else:
                if kind is _EMPTY:
                    tree = Tree(EMPTY_TAG, [child.category], (), "", False, number, place)
                elif kind is _FOOT and foot:
                    tree = self._pile(foot)
                    tree.step, tree.address = number, place
                else:
                    tree = self._substituted(number, place)
                tree.added = child.added
                tree.tags = child.tags or tree.tags
                if (indices := self.steps[number].indices) and place in indices:
                    tree.index = indices[place]
                children.append(tree)
        return Tree(node.category, children)

    def _substituted(self, number: int, address: str) -> Tree:
        filler = self.attached[number].get(address)
        if not filler:
            raise Dep2tagError(f"the slot at {address} of etree {number} is not filled")
        self.steps_done += 1
        return self._site(filler[0], ROOT_ADDRESS, None)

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
