"""The conditions of the rule language, compiled to functions. `bound` holds the nodes found so far."""

from collections.abc import Callable, Sequence
from operator import attrgetter

from dep2tag.rules.draft import Draft
from dep2tag.rules.scheme import Scheme
from dep2tag.rules.values import fold_form, fold_lemma, matcher
from dep2tag.trees.sentence import Token

Test = Callable[[Draft, int, list[int]], bool]
TokenTest = Callable[[Token], bool]

# These look only at a token's label, tags and emptiness, so rules can be indexed by them.
INDEXED = ("label", "label-class", "tag", "upos", "xpos", "class", "empty")
FLAGS = ("empty", "punctuation", "root", "crossing", "displaced", "argument", "coindexed", "propbank")
VALUED = (*INDEXED[:-1], "form", "lemma", "kind", "input-label", "role", "roleset")


def _one(node: int) -> Sequence[int]:
    return (node,) if node else ()


def _ancestors(draft: Draft, node: int) -> Sequence[int]:
    ancestors = []
    while node := draft.tokens[node].head:
        ancestors.append(node)
    return ancestors


def _governor(draft: Draft, node: int) -> Sequence[int]:
    """The nearest ancestor of the node's head that is of that head's class."""
    head, class_of = draft.tokens[node].head, draft.scheme.coarse_tag
    above = head and draft.tokens[head].head
    while above and class_of(draft.tokens[above]) != class_of(draft.tokens[head]):
        above = draft.tokens[above].head
    return _one(above)


def _neighbour(draft: Draft, node: int, step: int) -> Sequence[int]:
    place = draft.place[node] + step
    return _one(draft.order[place]) if place < len(draft.order) else ()


def _antecedent(draft: Draft, node: int) -> Sequence[int]:
    return _one(draft.tokens[node].antecedent)


def _input_head(draft: Draft, node: int) -> Sequence[int]:
    head = draft.content_word(node).head
    return _one(head if draft.place[head] else 0)


def _beyond(draft: Draft, node: int) -> Sequence[int]:
    """The sisters on the node's side that are further from the head, nearest first."""
    head = draft.tokens[node].head
    sisters = draft.dependents[head]
    rank = sisters.index(node)
    return sisters[:rank][::-1] if draft.place[node] < draft.place[head] else sisters[rank + 1 :]


def _around(draft: Draft, node: int) -> Sequence[int]:
    """The lowest ancestor whose phrase has both of the node's neighbours."""
    neighbours = [*_neighbour(draft, node, -1), *_neighbour(draft, node, 1)]
    if len(neighbours) < 2:
        return ()
    above_both = set.intersection(*({each, *_ancestors(draft, each)} for each in neighbours))
    return [ancestor for ancestor in _ancestors(draft, node) if ancestor in above_both][:1]


# Each relation's nodes, given the node that it names.
RELATED: dict[str, Callable[[Draft, int], Sequence[int]]] = {
    "head-of": lambda draft, node: _one(draft.tokens[node].head),
    "antecedent-of": _antecedent,
    "input-head-of": _input_head,
    "governor-of": _governor,
    "landing-of": lambda draft, node: _one(draft.landings.get(node, 0)),
    "just-before": lambda draft, node: _neighbour(draft, node, -1),
    "just-after": lambda draft, node: _neighbour(draft, node, 1),
    "around": _around,
    "beyond": _beyond,
    "dependent-of": lambda draft, node: draft.dependents[node],
    "sister-of": lambda draft, node: draft.dependents[draft.tokens[node].head],
    "above": _ancestors,
    "below": lambda draft, node: draft.phrase(node),
    "before": lambda draft, node: draft.order[1 : draft.place[node]],
    "after": lambda draft, node: draft.order[draft.place[node] + 1 :],
}


def relation_test(relation: str, slot: int) -> Test:
    related = RELATED[relation]
    direct: dict[str, Test] = {
        "dependent-of": lambda draft, node, bound: draft.tokens[node].head == bound[slot],
        "sister-of": lambda draft, node, bound: draft.tokens[node].head == draft.tokens[bound[slot]].head,
        "above": lambda draft, node, bound: draft.dominates(node, bound[slot]),
        "below": lambda draft, node, bound: draft.dominates(bound[slot], node),
        "before": lambda draft, node, bound: draft.place[node] < draft.place[bound[slot]],
        "after": lambda draft, node, bound: draft.place[node] > draft.place[bound[slot]],
    }
    return direct.get(relation, lambda draft, node, bound: node in related(draft, bound[slot]))


def token_test(key: str, values: list[str], scheme: Scheme) -> TokenTest:
    """A test of one of the INDEXED keys, or of `form`, `lemma`, `kind`, `feat.NAME` or `misc.NAME`."""
    if key == "empty":
        return attrgetter("empty")
    if key == "kind":
        return lambda token: token.empty and token.form in values
    if key == "label":
        labels = matcher([value if "*" in value else scheme.fold_label(value) for value in values], str.lower)
        return lambda token: labels[token.deprel]
    if key in ("form", "lemma"):
        words, word_of = matcher(values, fold_form if key == "form" else fold_lemma), attrgetter(key)
        return lambda token: words[word_of(token)]
    matches = matcher(values)
    if key == "tag":
        return lambda token: matches[token.xpos] or matches[token.upos]
    if key == "class":
        return lambda token: matches[scheme.coarse_tag(token)]
    if key == "label-class":
        return lambda token: matches[scheme.coarse_label(token.deprel)]
    column, _, name = key.partition(".")
    text_of = attrgetter("feats" if column == "feat" else column)
    if not name:
        return lambda token: matches[text_of(token)]
    start = f"|{name}="

    def has_feature(token: Token) -> bool:
        _, found, rest = ("|" + text_of(token)).partition(start)
        return bool(found) and matches[rest.partition("|")[0]]

    return has_feature


def flag_test(key: str) -> Test:
    tests: dict[str, Test] = {
        "punctuation": lambda draft, node, _: draft.scheme.is_punctuation(draft.tokens[node]),
        "root": lambda draft, node, _: not draft.tokens[node].head,
        "crossing": lambda draft, node, _: node in draft.landings,
        "displaced": lambda draft, node, _: node in draft.displaced,
        "argument": _is_argument,
        "coindexed": lambda draft, node, _: bool(draft.tokens[node].antecedent),
        "propbank": lambda draft, node, _: any(entry.token == node for entry in draft.sentence.predicates),
    }
    return tests[key]


def _is_argument(draft: Draft, node: int, _: list[int]) -> bool:
    token = draft.tokens[node]
    return bool(token.head) and draft.scheme.is_argument(draft.tokens[token.head], token)


def input_label_test(values: list[str]) -> Test:
    matches = matcher(values, str.lower)
    return lambda draft, node, _: matches[draft.scheme.fold_label(draft.content_word(node).deprel)]


def enhanced_test(values: list[str], head_slot: int) -> Test:
    """The label of the node's link, in the column DEPS, to the node in a slot."""
    matches = matcher(values, str.lower)

    def has_link(draft: Draft, node: int, bound: list[int]) -> bool:
        links = (link.partition(":") for link in draft.tokens[node].deps.split("|"))
        return any(head == str(bound[head_slot]) and matches[label] for head, _, label in links)

    return has_link


def role_test(values: list[str], predicate_slot: int | None) -> Test:
    """The node's role for the predicate in a slot, or else for the node's head."""
    matches = matcher(values, str.upper)

    def has_role(draft: Draft, node: int, bound: list[int]) -> bool:
        predicate = draft.tokens[node].head if predicate_slot is None else bound[predicate_slot]
        return any(map(matches.__getitem__, draft.roles(predicate, node)))

    return has_role


def roleset_test(values: list[str]) -> Test:
    matches = matcher(values)
    return lambda draft, node, _: any(
        entry.token == node and matches[entry.roleset] for entry in draft.sentence.predicates
    )
