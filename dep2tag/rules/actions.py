"""The actions of the rule language, compiled to functions."""

import re
from collections.abc import Callable

from dep2tag.errors import Dep2tagError
from dep2tag.rules.draft import Draft

# An edit gets the node that its line names first, and all the nodes that were found.
Edit = Callable[[Draft, int, list[int]], None]
SlotOf = Callable[[str], int]

_SIDES = "before|after|before-phrase|after-phrase"
FORMS = {
    "attach": "attach NODE to NODE [as LABEL]",
    "promote": "promote NODE over NODE as LABEL",
    "relabel": "relabel NODE as LABEL",
    "retag": "retag NODE as TAG",
    "reclass": "reclass NODE as TAG",
    "lift": "lift NODE [as LABEL]",
    "insert": f"insert NAME KIND as LABEL under NODE {_SIDES} NODE",
    "coindex": "coindex NODE with NODE",
    "rename": "rename NODE as KIND",
    "move": f"move NODE {_SIDES} NODE",
    "delete": "delete NODE",
}
_LABEL_OF = re.compile(r"\{([^{}]*)\}")


def operands(words: list[str]) -> list[str]:
    """The words that fill the form of an action, less its fixed words."""
    form = FORMS[words[0]]
    required = form.partition(" [")[0].split()
    expected = required if len(words) == len(required) else form.replace("[", "").replace("]", "").split()
    pairs = list(zip(expected, words, strict=False))
    if len(words) != len(expected) or any(
        part.islower() and word not in part.split("|") for part, word in pairs
    ):
        raise Dep2tagError(f"write this action as `{form}`")
    return [word for part, word in pairs if part.isupper() or "|" in part]


def made_by(words: list[str]) -> str:
    """The tag or label that a well-formed action gives, with `*` for a node's label; or ''."""
    form = FORMS[words[0]].replace("]", "").split()
    for part, word in zip(form, words, strict=False):
        if part == "TAG":
            return word
        if part == "LABEL" and _LABEL_OF.sub("", word):
            return _LABEL_OF.sub("*", word).lower()
    return ""


def compile_edit(verb: str, rest: list[str], slot_of: SlotOf) -> Edit:
    """`rest` has the operands after the first. For `insert`, see `compile_insert`."""
    if verb in ("attach", "lift"):
        return _attach(slot_of(rest[0]) if verb == "attach" else None, rest[verb == "attach" :], slot_of)
    if verb == "promote":
        return _promote(slot_of(rest[0]), _label(rest[1], slot_of))
    if verb == "relabel":
        label = _label(rest[0], slot_of)
        return lambda draft, node, bound: draft.relabel(node, label(draft, node, bound))
    if verb == "retag":
        return lambda draft, node, _: draft.retag(node, rest[0])
    if verb == "reclass":
        return lambda draft, node, _: draft.reclass(node, rest[0])
    if verb == "rename":
        return lambda draft, node, _: draft.rename(node, rest[0])
    if verb == "coindex":
        antecedent = slot_of(rest[0])
        return lambda draft, node, bound: draft.coindex(node, bound[antecedent])
    if verb == "move":
        side, beside = rest[0], slot_of(rest[1])
        return lambda draft, node, bound: draft.move(node, _place(draft, side, bound[beside]))
    return lambda draft, node, _: draft.delete(node)


def compile_insert(rest: list[str], slot_of: SlotOf) -> Callable[[Draft, list[int]], int]:
    kind, label, head, side, beside = rest[0], _label(rest[1], slot_of), slot_of(rest[2]), *rest[3:]
    neighbour = slot_of(beside)
    return lambda draft, bound: draft.insert(
        kind, label(draft, bound[0], bound), bound[head], _place(draft, side, bound[neighbour])
    )


def _attach(head_slot: int | None, labels: list[str], slot_of: SlotOf) -> Edit:
    label = _label(labels[0], slot_of) if labels else None

    def attach(draft: Draft, node: int, bound: list[int]) -> None:
        token = draft.tokens[node]
        head = draft.landings.get(node, token.head) if head_slot is None else bound[head_slot]
        if head and not draft.place[head]:  # deleted since the rule began
            return
        draft.attach(node, head)
        if label and token.head == head:
            draft.relabel(node, label(draft, node, bound))

    return attach


def _promote(old_slot: int, label: Callable[[Draft, int, list[int]], str]) -> Edit:
    def promote(draft: Draft, node: int, bound: list[int]) -> None:
        old = draft.tokens[bound[old_slot]]
        if node == old.id or not draft.dominates(old.id, node):
            return
        lower_label = label(draft, node, bound)
        draft.attach(node, old.head)
        draft.relabel(node, old.deprel)
        draft.attach(old.id, node)
        draft.relabel(old.id, lower_label)

    return promote


def _label(text: str, slot_of: SlotOf) -> Callable[[Draft, int, list[int]], str]:
    """`{NAME}` in a label stands for that node's label, and `{}` for that of the node acted on.

    `{input.NAME}` is the label that the node's phrase had in the input.
    """
    parts = _LABEL_OF.split(text)
    if any(bracket in part for part in parts for bracket in "{}"):
        raise Dep2tagError(f"the label {text} has an unmatched brace")
    if len(parts) == 1:
        label = text.lower()
        return lambda draft, node, bound: label
    fields = [_label_of(name, slot_of) for name in parts[1::2]]
    template = "{}".join(parts[::2]).lower()
    return lambda draft, node, bound: template.format(*[field(draft, node, bound) for field in fields])


def _label_of(name: str, slot_of: SlotOf) -> Callable[[Draft, int, list[int]], str]:
    if not name:
        return lambda draft, node, _: draft.tokens[node].deprel
    slot = slot_of(name.removeprefix("input."))
    if name.startswith("input."):
        return lambda draft, _, bound: draft.scheme.fold_label(draft.content_word(bound[slot]).deprel)
    return lambda draft, _, bound: draft.tokens[bound[slot]].deprel


def _place(draft: Draft, side: str, node: int) -> int:
    if side.endswith("-phrase"):
        node = draft.phrase(node)[0 if side == "before-phrase" else -1]
    return draft.place[node] + side.startswith("after")
