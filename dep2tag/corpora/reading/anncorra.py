"""The columns of a token of the Hindi and Urdu treebanks, alike from SSF and from CoNLL-X."""

import re
from collections.abc import Mapping
from functools import lru_cache

from dep2tag.trees.sentence import Token

NULL = "NULL"
EMPTY_MARK = "Empty=Yes"
MORPHOLOGY = ("cat", "gen", "num", "pers", "case", "vib", "tam")

_NULL_PREFIX = re.compile(r"^NULL_+(?:PB_)?")
_UNFIT = re.compile(r"[\s|]")
# The BIS tags whose last part is not their name in AnnCorra.
_BIS = {
    **dict.fromkeys(("PR", "PRF", "PRL", "PRC", "PRI"), "PRP"),
    **dict.fromkeys(("DM", "DMD", "DMR", "DMI"), "DEM"),
    **dict.fromkeys(("VF", "VNF", "VINF", "VNG"), "VM"),
    "PRQ": "WQ", "DMQ": "WQ", "CCD": "CC", "CCS": "CC", "QTF": "QF", "QTC": "QC", "QTO": "QO",
    "RPD": "RP", "PUNC": "SYM",
}  # fmt: skip


def anncorra_tag(tag: str) -> str:
    """For a BIS tag, whole or only its last part: `QT_QTC` and `QTC` both give `QC`."""
    last = "VAUX" if "VAUX" in tag else tag.rpartition("_")[2]
    return _BIS.get(last, last)


def chunk_category(name: str) -> str:
    """`NP2` and `NULL__NP` both give `NP`."""
    return _NULL_PREFIX.sub("", name).rstrip("0123456789")


def column(features: Mapping[str, str]) -> str:
    """FEATS or MISC. Features without a value are left out."""
    pairs = [f"{name}={value}" for name, value in features.items() if value]
    if _UNFIT.search("".join(pairs)):
        pairs = [_UNFIT.sub("_", pair) for pair in pairs]
    return "|".join(pairs) or "_"


def add_misc(token: Token, note: str) -> None:
    token.misc = note if token.misc == "_" else f"{token.misc}|{note}"


def restate_features(token: Token) -> None:
    """Turn CoNLL-X's `cat-n|gen-m|chunkId-NP2` into `cat=n|gen=m|chunk=NP`, with the chunk's id in MISC."""
    token.feats, chunk = _restated(token.feats)
    if chunk:
        add_misc(token, chunk)


@lru_cache(maxsize=1 << 14)
def _restated(feats: str) -> tuple[str, str]:
    features, chunk = {}, ""
    for feature in feats.split("|"):
        name, _, value = feature.partition("-")
        if name == "chunkId" and value:
            name, value, chunk = "chunk", chunk_category(value), column({"ChunkId": value})
        features[name] = value
    return column(features), chunk
