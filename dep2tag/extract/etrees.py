"""Cut an analysis into etrees and the derivation that joins them (Table 1, step 3, and section 5)."""

from dataclasses import dataclass
from functools import lru_cache

from msgspec import Struct
from msgspec.structs import replace

from dep2tag.extract.analysis import Analysis, Spine, split_label
from dep2tag.extract.deflatting import Dependent, Path, Wrapping, deflat
from dep2tag.memo import MOST_REMEMBERED
from dep2tag.trees.derivation import ADJOIN, ROOT, SUBSTITUTE, Step
from dep2tag.trees.template import ROOT_ADDRESS, Kind, Node, Template

_CACHE_LIMIT = 100_000


@dataclass(eq=False)
class _Role:
    """How a word's etree joins its head's. Each role exists once, so that it hashes by identity."""

    operation: str
    wrapping: Wrapping | None = None

    @property
    def prefix(self) -> Path:
        return () if self.wrapping is None else (1,) if self.wrapping.on_left else (2,)


class _Plan(Struct, gc=False):
    """The etree for one local configuration, and where each dependent goes in it."""

    name: str
    attachments: list[tuple[str, int, _Role]]
    labels: list[str | int]


class Cutter:
    """Remembers the templates that it has made. `sparing` is for treebanks whose trees are binary."""

    def __init__(self, sparing: bool) -> None:
        self.sparing = sparing
        self.templates: dict[str, Template] = {}
        self._names: dict[Node, str] = {}
        self._plans: dict[tuple[_Role, Spine, tuple[Dependent, ...]], _Plan] = {}
        self._root = _Role(ROOT)
        self._roles: dict[Wrapping | None, _Role] = {None: _Role(SUBSTITUTE)}

    def cut(self, analysis: Analysis, arguments: list[bool], dependents: list[list[int]]) -> list[Step]:
        """A step for each word, in word order. No silent node may have a word below it."""
        tokens, spines, levels = analysis.sentence.tokens, analysis.spines, analysis.levels
        contents: list[str | Node | None] = [None]
        steps: list[Step] = []
        step_of: list[Step | None] = [None]
        for token, spine, is_argument in zip(tokens, spines, arguments, strict=True):
            if token.empty:
                contents.append(_empty_subtree(analysis, dependents, len(contents)))
                step_of.append(None)
            else:
                contents.append(spine[-1] if is_argument else None)
                steps.append(Step("", len(steps) + 1, ROOT))
                step_of.append(steps[-1])

        plans = {}
        waiting = [(dependents[0][0], self._root)]
        for position, role in waiting:
            if (host := step_of[position]) is None:
                continue
            below, spine = dependents[position], spines[position - 1]
            shape = tuple([(levels[d - 1], d < position, contents[d]) for d in below]) if below else ()
            plan = plans[position] = self._plans.get((role, spine, shape)) or self._plan(role, spine, shape)
            host.template = plan.name
            for number, dependent in enumerate(below):
                if step := step_of[dependent]:
                    step.address, step.order, role = plan.attachments[number]
                    step.operation, step.parent = role.operation, host.anchor - 1
                    waiting.append((dependent, role))
        for (position, level), index in sorted(analysis.indices.items()):
            owner, address = self._locate(analysis, dependents, plans, position, level)
            step = step_of[owner]
            assert step is not None
            step.indices = {**(step.indices or {}), address or self.templates[step.template].foot: index}
        return steps

    def _plan(self, role: _Role, spine: Spine, shape: tuple[Dependent, ...]) -> _Plan:
        projection = deflat(spine, shape, self.sparing)
        root = projection.top
        if role.wrapping:
            foot = role.wrapping.foot
            root = Node(Kind.INNER, foot.category, (root, foot) if role.wrapping.on_left else (foot, root))
        elif role.operation == SUBSTITUTE and root.tags:
            root = replace(root, tags=())  # the slot has them
        prefix = role.prefix
        attachments = [
            (_address(prefix + attachment.path), attachment.order, self._role(attachment.wrapping))
            for attachment in projection.attachments
        ]
        labels = [
            label if isinstance(label, int) else _address(prefix + label) for label in projection.labels
        ]
        if len(self._plans) > _CACHE_LIMIT:
            self._plans.clear()
        plan = self._plans[role, spine, shape] = _Plan(
            self._name(root, len(spine) + len(shape)), attachments, labels
        )
        return plan

    def _role(self, wrapping: Wrapping | None) -> _Role:
        return self._roles.get(wrapping) or self._roles.setdefault(wrapping, _Role(ADJOIN, wrapping))

    def _name(self, root: Node, size: int) -> str:
        is_shallow = size < 100  # hashing a node recurses on the C stack
        if is_shallow and (name := self._names.get(root)):
            return name
        template = Template(root)
        self.templates[template.name] = template
        if is_shallow:
            self._names[root] = template.name
        return template.name

    def _locate(
        self,
        analysis: Analysis,
        dependents: list[list[int]],
        plans: dict[int, _Plan],
        position: int,
        level: int,
    ) -> tuple[int, str]:
        """The word whose etree has this label, and the address there; no address means its foot."""
        path: Path = ()
        while position not in plans:  # a silent node: climb to the word that holds it
            for above in range(level + 1, len(analysis.spines[position - 1])):
                path = (_children_at(analysis, dependents, position, above).index(position) + 1, *path)
            head, level = analysis.sentence.tokens[position - 1].head, analysis.levels[position - 1]
            if head in plans:
                address = plans[head].attachments[dependents[head].index(position)][0]
                return head, ".".join([address, *map(str, path)])
            path = (_children_at(analysis, dependents, head, level).index(position) + 1, *path)
            position = head
        label = plans[position].labels[level]
        return (dependents[position][label], "") if isinstance(label, int) else (position, label)


@lru_cache(MOST_REMEMBERED)
def _address(path: Path) -> str:
    return ".".join(map(str, path)) or ROOT_ADDRESS


def _children_at(analysis: Analysis, dependents: list[list[int]], head: int, level: int) -> list[int]:
    return sorted([head, *(other for other in dependents[head] if analysis.levels[other - 1] == level)])


def _empty_subtree(analysis: Analysis, dependents: list[list[int]], position: int) -> Node:
    node = Node(Kind.EMPTY, analysis.sentence.tokens[position - 1].form)
    for level, label in enumerate(analysis.spines[position - 1][1:], 1):
        children = [
            node if child == position else _empty_subtree(analysis, dependents, child)
            for child in _children_at(analysis, dependents, position, level)
        ]
        category, tags = split_label(label)
        node = Node(Kind.INNER, category, tuple(children), False, tags)
    return node
