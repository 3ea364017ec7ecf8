"""A sentence on its way to DS_const, with the edits that rules can make."""

from bisect import insort
from copy import copy

from msgspec.structs import replace

from dep2tag.rules.projectivity import is_projective, landing_sites
from dep2tag.rules.scheme import Scheme
from dep2tag.trees.phrase import EMPTY_TAG
from dep2tag.trees.sentence import Change, Sentence, Token, dependents_of

_ABOVE_ROOT = Token(0, "")


class Draft:
    """Nodes are ids here, heads too. `order` lists them left to right, and `place` is its inverse."""

    def __init__(self, sentence: Sentence, scheme: Scheme) -> None:
        self.sentence = self.source = sentence
        self.scheme = scheme
        self.tokens = [_ABOVE_ROOT, *map(copy, sentence.tokens)]
        self.dependents = dependents_of(sentence.heads)
        self.order = list(range(len(self.tokens)))
        self.place = self.order.copy()
        self.reordered = False
        self.rule = ""
        self.changes: list[Change] = []
        self.renamed: list[int] = []  # the nodes whose label or tag is new, for the rules still to come
        self.landings: dict[int, int] = {}
        self.displaced: set[int] = set()
        self._roles: dict[tuple[int, int], list[str]] | None = None

    @classmethod
    def resumed(cls, source: Sentence, ds_const: Sentence, scheme: Scheme) -> "Draft":
        """For more edits to a finished DS_const."""
        draft = cls(source, scheme)
        draft.sentence, draft.changes, draft.reordered = ds_const, list(ds_const.changes), True
        draft.order = [0, *(token.id for token in ds_const.tokens)]
        count = max([*draft.order, *(change.node for change in ds_const.changes)]) + 1
        draft.tokens, draft.place = [_ABOVE_ROOT] * count, [0] * count
        draft.dependents = [[] for _ in range(count)]
        for place, token in enumerate(ds_const.tokens, 1):
            draft.tokens[token.id] = replace(token, head=draft.order[token.head])
            draft.place[token.id] = place
            draft.dependents[draft.order[token.head]].append(token.id)
        return draft

    def content_word(self, node: int) -> Token:
        """As it was in the input: the node, or the word that it was promoted over."""
        inputs = self.source.tokens
        if node > len(inputs):
            return self.tokens[node]
        word = inputs[node - 1]
        while word.head and self.place[word.head] and self.dominates(node, word.head):
            word = inputs[word.head - 1]
        return word

    def phrase_head(self, node: int) -> int:
        """The highest of the words that were promoted over the node, or else the node."""
        word = self.content_word(node)
        while (head := self.tokens[node].head) and self.content_word(head) is word:
            node = head
        return node

    def roles(self, predicate: int, argument: int) -> list[str]:
        """A trace with no role of its own has its antecedent's."""
        if self._roles is None:
            self._roles = {}
            for entry in self.sentence.predicates:
                for role, node in entry.roles:
                    self._roles.setdefault((entry.token, node), []).append(role)
        antecedent = self.tokens[argument].antecedent
        return self._roles.get((predicate, argument)) or self._roles.get((predicate, antecedent), [])

    def dominates(self, ancestor: int, node: int) -> bool:
        """Whether `ancestor` is `node` or stands above it."""
        tokens = self.tokens
        while node and node != ancestor:
            node = tokens[node].head
        return node == ancestor

    def phrase(self, node: int) -> list[int]:
        """The node and all below it, in word order."""
        nodes = [node]
        for member in nodes:
            nodes += self.dependents[member]
        return sorted(nodes, key=self.place.__getitem__)

    def find_landings(self) -> None:
        """Note the crossing links, each with the head that it would have to move to."""
        order, place, tokens = self.order, self.place, self.tokens
        heads = [place[tokens[node].head] for node in order[1:]]
        self.landings = {}
        if not is_projective(heads):
            loose = [place[node] for node in order[1:] if self.scheme.is_punctuation(tokens[node])]
            self.landings = {order[node]: order[head] for node, head in landing_sites(heads, loose).items()}

    def attach(self, node: int, head: int) -> None:
        """Move a node with its phrase, unless that would make a cycle."""
        old = self.tokens[node].head
        if old != head and not (self.dependents[node] and self.dominates(node, head)) and node != head:
            self.dependents[old].remove(node)
            insort(self.dependents[head], node, key=self.place.__getitem__)
            self.tokens[node].head = head
            self.changes.append(Change(self.rule, "attach", node, old, head))

    def relabel(self, node: int, label: str) -> None:
        token = self.tokens[node]
        if token.deprel != label:
            self.changes.append(Change(self.rule, "relabel", node, token.deprel, label))
            token.deprel = label
            self.renamed.append(node)

    def retag(self, node: int, tag: str) -> None:
        token = self.tokens[node]
        if token.xpos != tag:
            self.changes.append(Change(self.rule, "retag", node, token.xpos, tag))
            token.xpos = tag
            self.renamed.append(node)

    def reclass(self, node: int, upos: str) -> None:
        """The word is treated as one with this UPOS, and keeps the tag that its tree shows."""
        token = self.tokens[node]
        if token.upos != upos:
            self.changes.append(Change(self.rule, "reclass", node, token.upos, upos))
            token.xpos, token.upos = token.tag, upos
            self.renamed.append(node)

    def rename(self, node: int, kind: str) -> None:
        token = self.tokens[node]
        if token.empty and token.form != kind:
            self.changes.append(Change(self.rule, "rename", node, token.form, kind))
            token.form = kind

    def coindex(self, node: int, antecedent: int) -> None:
        token = self.tokens[node]
        if token.empty and antecedent not in (node, token.antecedent):
            self.changes.append(Change(self.rule, "coindex", node, token.antecedent or None, antecedent))
            token.antecedent = antecedent

    def insert(self, kind: str, label: str, head: int, place: int) -> int:
        node = len(self.tokens)
        self.tokens.append(Token(node, kind, xpos=EMPTY_TAG, head=head, deprel=label, empty=True))
        self.dependents.append([])
        self.place.append(place)
        self.order.insert(place, node)
        self._renumber(place)
        insort(self.dependents[head], node, key=self.place.__getitem__)
        self.changes.append(Change(self.rule, "insert", node, None, head))
        self.renamed.append(node)
        return node

    def move(self, node: int, place: int) -> None:
        """Put an empty node before the one that is now at `place`. Words never move."""
        old = self.place[node]
        place -= old < place
        if self.tokens[node].empty and place != old:
            self.order.insert(place, self.order.pop(old))
            self._renumber(min(old, place))
            self.dependents[self.tokens[node].head].sort(key=self.place.__getitem__)
            self.changes.append(Change(self.rule, "move", node, old, place))

    def delete(self, node: int) -> None:
        """Take out an empty node. Its dependents go to its head, and its traces lose their index."""
        token = self.tokens[node]
        if not token.empty:
            return
        for dependent in self.dependents[node].copy():
            self.attach(dependent, token.head)
        for other in self.tokens:
            if other.antecedent == node:
                self.coindex(other.id, 0)
        self.dependents[token.head].remove(node)
        del self.order[self.place[node]]
        self._renumber(self.place[node])
        self.place[node] = 0
        self.changes.append(Change(self.rule, "delete", node, token.head))

    def finished(self) -> Sentence:
        tokens = self.tokens[1:]
        if self.reordered:
            tokens = [self.tokens[node] for node in self.order[1:]]
            for token in tokens:
                token.head = self.place[token.head]
        return replace(self.sentence, tokens=tokens, changes=self.changes)

    def _renumber(self, start: int) -> None:
        self.reordered = True
        for place, node in enumerate(self.order[start:], start):
            self.place[node] = place
