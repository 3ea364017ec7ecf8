"""An SSF sentence, at word or at chunk level, with the PropBank layer that it may hold."""

import re
from functools import cached_property, lru_cache

from dep2tag.corpora.reading.anncorra import (
    EMPTY_MARK,
    MORPHOLOGY,
    NULL,
    add_misc,
    anncorra_tag,
    chunk_category,
    column,
)
from dep2tag.corpora.reading.links import faulty_link
from dep2tag.corpora.reading.sources import Block
from dep2tag.corpora.reading.spelling import quoted
from dep2tag.corpora.ssf.chunks import chunk_links
from dep2tag.corpora.ssf.rows import Node, read_nodes, sentence_id
from dep2tag.errors import Dep2tagError
from dep2tag.trees.sentence import Predicate, Sentence, Token

ROOT_LABEL = "main"
EMPTY_ARGUMENT_LABEL = "pbarg"

_PROPBANK_FLAGS = ("unaccusative", "ectype")
_FLAGS = ("stype", "voicetype", *_PROPBANK_FLAGS)
_NULL_NAME = re.compile(r"(NULL_+[A-Z]+)([0-9]{0,4})")
_QUOTES = "'\""


def parse_sentence(block: Block, number: int, use_propbank: bool = True, need_heads: bool = True) -> Sentence:
    name = sentence_id(block.text) or str(number)
    nodes = read_nodes(block, name)
    if not use_propbank:
        for node in nodes:
            for flag in _PROPBANK_FLAGS:
                node.attributes.pop(flag, None)
    graph = _Graph(block, name, nodes, use_propbank)
    sentence = Sentence(name, graph.tokens, block.file, block.line)
    if not sentence.words:
        raise block.error("the sentence has no words", 0, name)
    try:
        graph.link()
        if use_propbank and "pb" in block.text:
            sentence.predicates = graph.predicates()
    except Dep2tagError:
        if need_heads:
            raise
    return sentence


class _Graph:
    """A sentence's tokens, and for each word and chunk the token that stands for it."""

    def __init__(self, block: Block, name: str, nodes: list[Node], use_propbank: bool) -> None:
        self._block, self._name, self._nodes = block, name, nodes
        self.tokens: list[Token] = []
        self._token_at: dict[int, Token] = {}
        self._offsets: list[int] = []
        self._members: dict[int, list[int]] = {}
        self._named: dict[str, list[int]] = {}
        for place, node in enumerate(nodes):
            self._members.setdefault(node.parent, []).append(place)
            self._named.setdefault(node.attributes.get("name", node.form or "").strip(_QUOTES), []).append(
                place
            )
            if node.form is not None and (use_propbank or not self._is_empty_argument(node)):
                self._add_word(place, node, node.form)
        for place in reversed(range(len(nodes))):
            if nodes[place].form is None:
                self._expand(place)

    def link(self) -> None:
        """Follow the stated links. What has none, and stands in no chunk, is a root."""
        for place, token in self._token_at.items():
            attributes = self._nodes[place].attributes
            if link := attributes.get("drel") or attributes.get("dmrel"):
                label, colon, target = link.partition(":")
                label = label.strip(_QUOTES) or "_"
                if colon and not (target in ("ROOT", "0") and target not in self._named):
                    token.head = self._find(target, place, "missing head").id
                elif not colon and label not in (ROOT_LABEL, "root"):
                    raise self._error(f"missing head: the link {quoted(link)} names none", place)
                token.deprel = label
            elif roles := attributes.get("pbmrel"):
                token.head = self._find(self._pairs(roles, place)[0][1], place, "missing predicate").id
                token.deprel = EMPTY_ARGUMENT_LABEL
        if fault := faulty_link(self.tokens):
            raise self._block.error(fault[1], self._offsets[fault[0] - 1], self._name)

    def predicates(self) -> list[Predicate]:
        """The PropBank layer. Empty arguments get their antecedents."""
        found: dict[int, Predicate] = {}
        for place, token in sorted(self._token_at.items()):
            attributes = self._nodes[place].attributes
            if roleset := attributes.get("pbrole"):
                found.setdefault(token.id, Predicate(token.id, "")).roleset = roleset
            for role, target in self._pairs(attributes.get("pbrel") or attributes.get("pbmrel", ""), place):
                owner = self._find(target, place, "missing predicate").id
                roles = found.setdefault(owner, Predicate(owner, "")).roles
                if (role, token.id) not in roles:
                    roles.append((role, token.id))
            if attributes.get("pbref") and token.empty and not token.antecedent:
                token.antecedent = self._find(attributes["pbref"], place, "missing antecedent").id
                add_misc(token, f"Antecedent={token.antecedent}")
        return [found[token] for token in sorted(found)]

    def _is_empty_argument(self, word: Node) -> bool:
        return _is_pb_node(word) or (word.parent >= 0 and _is_pb_node(self._nodes[word.parent]))

    def _add_word(self, place: int, node: Node, form: str) -> None:
        attributes = node.attributes
        role, _, chunk = attributes.get("chunkType", "").partition(":")
        chunk = chunk or attributes.get("chunkId", "")
        lemma, category, morphology = _analysis(attributes.get("af", ""))
        token = Token(len(self.tokens) + 1, form, lemma, category, node.tag or "_", deprel=ROOT_LABEL)
        if form.upper() == NULL:
            outer = self._nodes[node.parent].tag if node.parent >= 0 else chunk
            if form == NULL or outer.startswith(NULL):
                token.form, token.empty = NULL, True
        if node.parent < 0:
            _describe(token, morphology, chunk, role, attributes)
        self._token_at[place] = token
        self._offsets.append(node.offset)
        self.tokens.append(token)

    def _expand(self, place: int) -> None:
        """Link a chunk's members to each other, and let its head stand for it."""
        nodes, chunk = self._nodes, self._nodes[place]
        members = [member for member in self._members.get(place, ()) if member in self._token_at]
        words = [member for member in members if nodes[member].form is not None]
        inner = [member for member in members if nodes[member].form is None and not _has_link(nodes[member])]
        if words:
            self._token_at[place] = self._link_words(chunk, words)
            self._modify(self._token_at[place], inner)
        elif inner:  # a chunk of chunks adds no word, and leaves its members' links as they are
            self._token_at[place] = self._token_at[inner[-1]]
            if _has_link(chunk):
                self._modify(self._token_at[place], inner[:-1])

    def _modify(self, head: Token, members: list[int]) -> None:
        for member in members:
            self._token_at[member].head, self._token_at[member].deprel = head.id, "mod"

    def _link_words(self, chunk: Node, words: list[int]) -> Token:
        nodes, tokens = [self._nodes[word] for word in words], [self._token_at[word] for word in words]
        names = [node.attributes.get("name") for node in nodes]
        stated = chunk.attributes.get("head", "")
        tags = tuple(token.xpos for token in tokens)
        head, links = chunk_links(
            chunk_category(chunk.tag), tags, names.index(stated) if stated in names else -1
        )
        name = chunk.attributes.get("name", "")
        name = name if name.rstrip("0123456789") == chunk.tag else chunk.tag
        for place, (token, node, (parent, label)) in enumerate(zip(tokens, nodes, links, strict=True)):
            morphology = _analysis(node.attributes.get("af", ""))[2]
            if place == head:
                morphology = _with_markers(morphology, chunk, nodes[head + 1 :])
                _describe(token, morphology, name, "head", chunk.attributes | node.attributes)
            else:
                token.head, token.deprel = tokens[parent].id, label
                _describe(token, morphology, name, "child", node.attributes)
        return tokens[head]

    def _find(self, name: str, asker: int, fault: str) -> Token:
        """The token that a link names. A name that is lost or shared must still leave one choice."""
        places = self._named.get(name.strip(_QUOTES), [])
        if len(places) != 1 or name.startswith("NULL_"):
            places = self._narrowed(name, places, asker)
        if not places or self._links_by_address:
            places = [
                place for place, node in enumerate(self._nodes) if node.address == name.strip(_QUOTES)
            ] or places
        if len(places) > 1:
            raise self._error(f"{fault}: the name {quoted(name)} is given to {len(places)} nodes", asker)
        if not places or places[0] not in self._token_at:
            raise self._error(f"{fault}: nothing is named {quoted(name)}", asker)
        return self._token_at[places[0]]

    @cached_property
    def _links_by_address(self) -> bool:
        """Whether all links are to addresses. Then a word that is a number catches none."""
        names = {node.attributes["name"].strip(_QUOTES) for node in self._nodes if "name" in node.attributes}
        links = (node.attributes.get("drel") or node.attributes.get("dmrel", "") for node in self._nodes)
        targets = {link.partition(":")[2].strip(_QUOTES) for link in links} - {"", "0", "ROOT"}
        return bool(targets) and not targets <= names and targets <= {node.address for node in self._nodes}

    def _narrowed(self, name: str, places: list[int], asker: int) -> list[int]:
        nodes = self._nodes
        # Nothing depends on an empty argument, nor on itself.
        places = [place for place in places if place != asker and not _is_pb_node(nodes[place])]
        if not places and (null := _NULL_NAME.fullmatch(name)):
            # The chunk was renamed, but `NULL__NP2` is by convention the second of its kind.
            kind = [
                place for place, node in enumerate(nodes) if node.tag == null[1] and not _is_pb_node(node)
            ]
            return kind if len(kind) == 1 else kind[int(null[2] or 1) - 1 :][:1]
        if nodes[asker].form is None:
            return [place for place in places if nodes[place].form is None] or places
        role, _, chunk = nodes[asker].attributes.get("chunkType", "").partition(":")
        if role == "child":
            return [
                place
                for place in places
                if nodes[place].attributes.get("chunkType", "").endswith(f":{chunk}")
            ]
        return [
            place for place in places if not nodes[place].attributes.get("chunkType", "").startswith("child")
        ]

    def _pairs(self, roles: str, place: int) -> list[tuple[str, str]]:
        parts = [part.strip(_QUOTES) for part in roles.split(":")] if roles else []
        if len(parts) % 2:
            raise self._error(f"the roles {quoted(roles)} are not pairs of role and predicate", place)
        return list(zip(parts[::2], parts[1::2], strict=True))

    def _error(self, reason: str, place: int) -> Dep2tagError:
        return self._block.error(reason, self._nodes[place].offset, self._name)


def _has_link(node: Node) -> bool:
    return any(node.attributes.get(name) for name in ("drel", "dmrel", "pbmrel"))


def _is_pb_node(node: Node) -> bool:
    return "pbmrel" in node.attributes and not node.attributes.keys() & {"drel", "dmrel"}


@lru_cache(maxsize=1 << 15)
def _analysis(abbreviated: str) -> tuple[str, str, tuple[str, ...]]:
    """Lemma, category and the seven features of an `af` value. The lemma may hold commas."""
    lemma, *values = abbreviated.replace("\t", " ").rsplit(",", len(MORPHOLOGY))
    values += [""] * (len(MORPHOLOGY) - len(values))
    return lemma.strip(" ") or "_", "_".join(values[0].split()) or "_", tuple(values)


def _with_markers(morphology: tuple[str, ...], chunk: Node, following: list[Node]) -> tuple[str, ...]:
    """At word level a head's `vib` lists its postpositions and auxiliaries too: `0_ko`, `yA_jA+yA1`."""
    *agreement, marker, tense = morphology
    stated = _analysis(chunk.attributes.get("af", ""))[2][-2]
    if stated or "_" in marker:
        return (*agreement, stated or marker, tense)
    for node in following:
        if (tag := anncorra_tag(node.tag)) in ("PSP", "NST", "VAUX"):
            lemma, _, (*_, own, _) = _analysis(node.attributes.get("af", ""))
            lemma = node.form or "" if lemma == "_" else lemma
            marker = f"{marker or 0}_{lemma}" + (
                f"+{own}" if tag == "VAUX" and own not in ("", "0", lemma) else ""
            )
    return (*agreement, marker, tense)


def _describe(
    token: Token, morphology: tuple[str, ...], chunk: str, role: str, flags: dict[str, str]
) -> None:
    token.feats, token.misc = _columns(morphology, chunk, role, tuple(map(flags.get, _FLAGS)))
    if token.empty:
        add_misc(token, EMPTY_MARK)


@lru_cache(maxsize=1 << 15)
def _columns(
    morphology: tuple[str, ...], chunk: str, role: str, flags: tuple[str | None, ...]
) -> tuple[str, str]:
    features = dict(zip(MORPHOLOGY, morphology, strict=True))
    features.update(chunk=chunk_category(chunk), chunkType=role)
    features.update((name, value or "") for name, value in zip(_FLAGS, flags, strict=True))
    return column(features), column({"ChunkId": chunk})
