"""A compiled rule, and the search for its nodes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from dep2tag.rules.conditions import Test, TokenTest
from dep2tag.rules.draft import Draft

# An action gets the nodes that were found, and for each `every` line its nodes.
Action = Callable[[Draft, list[int], dict[int, list[int]]], None]


@dataclass(slots=True)
class Search:
    """One `find`, `unless` or `every` line. Its node goes to `slot`; its candidates come from `source`."""

    slot: int
    related: Callable[[Draft, int], Sequence[int]] | None = None
    source: int = 0
    token_tests: list[TokenTest] = field(default_factory=list)
    tests: list[Test] = field(default_factory=list)
    negated: bool = False
    backwards: bool = False

    def candidates(self, draft: Draft, bound: list[int]) -> Sequence[int]:
        nodes = self.related(draft, bound[self.source]) if self.related else draft.order[1:]
        return nodes[::-1] if self.backwards else nodes

    def accepts(self, draft: Draft, node: int, bound: list[int]) -> bool:
        if node in bound:
            return False
        token = draft.tokens[node]
        for token_test in self.token_tests:
            if not token_test(token):
                return False
        for test in self.tests:  # noqa: SIM110 (a generator would double the cost)
            if not test(draft, node, bound):
                return False
        return True


@dataclass(slots=True, eq=False)
class Rule:
    name: str
    line: int
    index_tests: list[TokenTest] = field(default_factory=list)  # the first node's, settled by the index
    searches: list[Search] = field(default_factory=list)
    groups: list[Search] = field(default_factory=list)
    actions: list[Action] = field(default_factory=list)
    slots: int = 0
    needs_landings: bool = False
    starts_at_crossing: bool = False

    def apply(self, draft: Draft, node: int) -> None:
        """Carry out the actions once, if the rule matches with `node` as its first node."""
        bound = [0] * self.slots
        if not self.searches[0].accepts(draft, node, bound):
            return
        bound[0] = node
        if not self._match(draft, bound, 1):
            return
        groups = {}
        for group in self.groups:
            members = group.candidates(draft, bound)
            groups[group.slot] = [member for member in members if group.accepts(draft, member, bound)]
        for action in self.actions:
            action(draft, bound, groups)

    def _match(self, draft: Draft, bound: list[int], depth: int) -> bool:
        if depth == len(self.searches):
            return True
        search = self.searches[depth]
        for node in search.candidates(draft, bound):
            if search.accepts(draft, node, bound):
                if search.negated:
                    return False
                bound[search.slot] = node
                if self._match(draft, bound, depth + 1):
                    return True
                bound[search.slot] = 0
        return search.negated and self._match(draft, bound, depth + 1)
