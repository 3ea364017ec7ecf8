"""Reading the conditions in square brackets: `[label=k1|k2 head.upos!=VERB]`."""

import fnmatch
import re
import unicodedata
from collections.abc import Callable

from dep2tag.errors import unknown
from dep2tag.trees.patterns.attributes import MOVES, OF_LABELS, OF_NODES, OF_WORDS, YES_OR_NO, Path, feature
from dep2tag.trees.patterns.expressions import (
    All,
    CategoryTest,
    Expression,
    LabelTest,
    NodeTest,
    Not,
    SameIndex,
    SameWord,
    WordTest,
)
from dep2tag.trees.patterns.scanner import PatternError, Scanner

# In TGrep2 a relation must follow `[`, so a letter there is free to start a condition.
OPENING = re.compile(r"\[\s*(?=[A-Za-z])")
_KEY = re.compile(r"([A-Za-z](?>(?:[^\s=!\[\]]|\[\w+\])*))\s*(!?)=")
_REFERENCE = re.compile(r"=([A-Za-z0-9]+)((?:\.[\w-]+)*)")
_BARE = re.compile(r"[^\s|\]]+")

Spelt = tuple[str, str]  # a key, less its path, and a value that was written without quotes


def read_conditions(scanner: Scanner, spelt: list[Spelt]) -> Expression:
    """Read on from an opening bracket to the closing one. The bare values are added to `spelt`."""
    tests = []
    while not scanner.take(r"\]"):
        if not (key := scanner.take(_KEY)):
            raise scanner.expected("KEY=VALUE, KEY!=VALUE or `]`")
        if reference := scanner.glued(_REFERENCE):
            test = _comparison(key, reference)
        else:
            test = _test(scanner, key[1], key.start(), spelt)
        tests.append(Not(test) if key[2] else test)
        scanner.take("&")
    return All(tests)


def _test(scanner: Scanner, key: str, place: int, spelt: list[Spelt]) -> Expression:
    if of_label := OF_LABELS.get(key):
        accepts = _values(scanner, key, of_label.choices, spelt)
        if key == "category":
            return CategoryTest(accepts)
        return LabelTest(lambda label: any(map(accepts, of_label.values(label))))
    if of_node := OF_NODES.get(key):
        accepts, test = _values(scanner, key, YES_OR_NO, spelt), NodeTest(of_node)
        return All([test] * (not accepts("no")) + [Not(test)] * (not accepts("yes")))
    path, name = _path(key)
    column, _, named = name.partition(".")
    of_word = feature(column, named) if column in ("feat", "misc") and named else OF_WORDS.get(name)
    if not of_word:
        if name in ("", "word"):
            raise PatternError(f"`{key}` is a word; ask for its form or label, as in head.label=...", place)
        known = [*OF_WORDS, "feat.NAME", "misc.NAME", *([*OF_LABELS, *OF_NODES] if name == key else [])]
        raise PatternError(unknown("attribute", name, known), place)
    return WordTest(path, of_word, _values(scanner, name, of_word.choices, spelt))


def _comparison(key: re.Match[str], reference: re.Match[str]) -> Expression:
    if key[1] == "index" and not reference[2]:
        return SameIndex(reference[1], reference.start())
    (here, rest), (there, other_rest) = _path(key[1]), _path(reference[2][1:])
    if {rest, other_rest} - {"", "word"}:
        reason = f"`==` compares an index or a word: write index, word, top or one of {', '.join(MOVES)}"
        raise PatternError(reason, key.start())
    return SameWord(reference[1], reference.start(), here, there)


def _path(key: str) -> tuple[Path, str]:
    """The path with which a key starts, and the rest of the key."""
    steps = key.split(".")[::-1]
    if from_top := steps[-1] == "top":
        steps.pop()
    moves = []
    while steps and steps[-1] in MOVES:
        moves.append(MOVES[steps.pop()])
    return Path(from_top, tuple(moves)), ".".join(reversed(steps))


def _values(
    scanner: Scanner, key: str, choices: tuple[str, ...], spelt: list[Spelt]
) -> Callable[[str], bool]:
    tests: list[Callable[[str], object]] = []
    while not tests or scanner.glued(r"\|"):
        scanner.glued(" *")
        if test := scanner.text_test():
            tests.append(test)
        elif bare := scanner.glued(_BARE):
            if choices and bare[0] not in choices:
                raise PatternError(unknown(f"value of {key}", bare[0], choices), bare.start())
            spelt.append((key, bare[0]))
            tests.append(_wildcard(bare[0]))
        else:
            raise scanner.expected(f"a value of {key}")
    return lambda text: any(test(text) for test in tests)


def _wildcard(value: str) -> Callable[[str], object]:
    """As in rules.txt, `*` is any run of characters, and the two forms of an accented letter are equal."""
    literal = re.sub(r"\\\*|[\[?]", lambda mark: f"[{mark[0][-1]}]", unicodedata.normalize("NFC", value))
    match = re.compile(fnmatch.translate(literal)).match
    return lambda text: match(unicodedata.normalize("NFC", text))
