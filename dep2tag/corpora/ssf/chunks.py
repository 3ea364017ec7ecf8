"""Expand a chunk of the Hindi and Urdu treebanks into word links like those of HDTB's word level."""

from collections.abc import Sequence
from functools import lru_cache

from dep2tag.corpora.reading.anncorra import anncorra_tag

_NOUNS = ("NN", "NNP", "PRP")
# For each kind of chunk, the tags that may head it, best first.
_HEAD_TAGS = {
    "NP": (_NOUNS, ("NST",), ("QC", "QF", "QO", "WQ", "JJ"), ("NNC", "NNPC", "PRPC", "DEM", "UNK")),
    "VG": (("VM",), ("VAUX",)),
    "JJ": (("JJ",), ("QF", "QC", "QO"), _NOUNS),
    "RB": (("RB",), ("WQ", "NST", *_NOUNS)),
    "CC": (("CC",),),
    "FR": (("NST",),),
    "NE": (("NEG",),),
}
_LABELS = {
    "PSP": "lwg__psp", "NST": "lwg__psp", "RP": "lwg__rp", "NEG": "lwg__neg", "SYM": "rsym",
    "NNC": "pof__cn", "NNPC": "pof__cn", "RDP": "pof__redup", "INTF": "jjmod__intf", "WQ": "mod__wq",
    **dict.fromkeys(("JJ", "DEM", "QC", "QF", "QO", "NN", "NNP"), "nmod__adj"),
}  # fmt: skip
_GRADABLE = ("JJ", "QF", "QO", "RB")
_MODIFIERS = ("JJ", "QC", "QF", "QO", "NN", "NNP")
_CLITICS = ("SYM", "RP", "RDP")
_NOT_COMPOUNDS = ("CC", "QC")

Link = tuple[int, str]


def chunk_head(category: str, tags: Sequence[str]) -> int:
    """Verb chunks and conjunctions take their first candidate, the others their last."""
    for candidates in _HEAD_TAGS.get(category[:2], ()):
        if places := [place for place, tag in enumerate(tags) if tag in candidates]:
            return places[0] if category.startswith(("VG", "CC")) or "NST" in candidates else places[-1]
    return next((place for place, tag in enumerate(tags) if tag != "SYM"), 0)


@lru_cache(maxsize=1 << 12)
def chunk_links(category: str, tags: tuple[str, ...], head: int = -1) -> tuple[int, tuple[Link, ...]]:
    """The head's place, and for each word its own head's place and its label. `head` may be given."""
    tags = tuple(map(anncorra_tag, tags))
    if head < 0:
        head = chunk_head(category, tags)
    links = [_link_before(tags, place, head) for place in range(head)]
    links += [(head, ""), *(_link_after(tags, place, head) for place in range(head + 1, len(tags)))]
    return head, tuple(links)


def _link_before(tags: tuple[str, ...], place: int, head: int) -> Link:
    """Only clitics look to the left, and nothing depends on them, so there is no cycle."""
    tag = tags[place]
    label = _LABELS.get(tag, "mod")
    part = tags[place - 1] if place and tag == "SYM" else tag  # a hyphen goes with its compound
    if part.endswith("C") and part not in _NOT_COMPOUNDS:
        return _next_with(tags, (part[:-1],), place, head), label
    if tag == "INTF":
        return _next_with(tags, _GRADABLE, place, head), label
    if tag in _MODIFIERS:
        in_range = tag == "QC" and tags[place + 1 : place + 3] == ("SYM", "QC")
        return _next_with(tags, ("QC",) if in_range else ("NN", "NNP"), place, head), label
    if tag in _CLITICS and (before := _word_before(tags, place)) >= 0:
        return before, label
    if tag == "RP":
        return _next_with(tags, ("QC", "PRP", *_GRADABLE), place, head), label
    return head, label


def _link_after(tags: tuple[str, ...], place: int, head: int) -> Link:
    tag, before = tags[place], _word_before(tags, place)
    if tag == "VAUX":
        earlier = next((other for other in range(place - 1, head, -1) if tags[other] == "VAUX"), None)
        return (head, "lwg__vaux") if earlier is None else (earlier, "lwg__vaux_cont")
    label = _LABELS.get(tag, "mod")
    if before > head and (tag == "RDP" or (tag in ("RP", "PSP", "SYM") and tags[before] == "NST")):
        return before, label
    return head, label


def _next_with(tags: tuple[str, ...], wanted: tuple[str, ...], place: int, head: int) -> int:
    return next((other for other in range(place + 1, head) if tags[other] in wanted), head)


def _word_before(tags: tuple[str, ...], place: int) -> int:
    return next((other for other in range(place - 1, -1, -1) if tags[other] not in _CLITICS), -1)
