"""A sentence's dependency and PropBank layers."""

from collections.abc import Sequence

from msgspec import Struct


class Token(Struct, gc=False):
    """A row of CoNLL-U. `id` names the node for good; `head` is a position, from 1, with 0 for a root.

    In an input sentence ids and positions agree. In DS_const, inserted nodes take the ids after the
    input's last. The form of an `empty` node is its kind of EC there, such as `*CASE*`.
    """

    id: int
    form: str
    lemma: str = "_"
    upos: str = "_"
    xpos: str = "_"
    feats: str = "_"
    head: int = 0
    deprel: str = "_"
    deps: str = "_"
    misc: str = "_"
    empty: bool = False
    antecedent: int = 0  # the id of the node that an empty one is coindexed with

    @property
    def tag(self) -> str:
        return self.upos if self.xpos == "_" else self.xpos

    def features(self) -> dict[str, str]:
        pairs = (feature.partition("=") for feature in self.feats.split("|"))
        return {name: value for name, _, value in pairs if name != "_"}


class Predicate(Struct):
    """A PropBank predicate: its token's id, and each role with the id of its argument's head word."""

    token: int
    roleset: str
    roles: list[tuple[str, int]] = []


class Change(Struct, gc=False):
    """One edit on the way from the DS to DS_const. Nodes are named by id.

    Actions: `attach` (old and new head, 0 for the root), `relabel` (old and new label), `insert`
    (new is the head), `coindex` (new is the antecedent), `rename` (old and new kind of EC), `retag` (XPOS),
    `reclass` (UPOS), `move` (an EC's place among the words) and `delete`.
    """

    rule: str
    action: str
    node: int
    old: int | str | None = None
    new: int | str | None = None


class Sentence(Struct):
    id: str
    tokens: list[Token]
    file: str = ""
    line: int = 0
    comments: list[str] = []
    # CoNLL-U ranges and empty nodes, kept verbatim, each with the number of tokens before it.
    extra_rows: list[tuple[int, str]] = []
    predicates: list[Predicate] = []
    changes: list[Change] = []
    offsets: list[tuple[int, int]] = []  # where each word starts and ends in an untokenised text

    @property
    def words(self) -> list[str]:
        return [token.form for token in self.tokens if not token.empty]

    @property
    def heads(self) -> list[int]:
        return [token.head for token in self.tokens]


def dependents_of(heads: Sequence[int]) -> list[list[int]]:
    """Each position's dependents in word order; entry 0 has the roots."""
    dependents: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for position, head in enumerate(heads, 1):
        dependents[head].append(position)
    return dependents


def top_down(dependents: Sequence[Sequence[int]]) -> list[int]:
    """The positions that the roots reach, each after its head."""
    order = list(dependents[0])
    for position in order:
        order += dependents[position]
    return order
