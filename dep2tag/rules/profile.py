"""Profiles: one annotation scheme's knowledge, read from a folder. See docs/reference/profiles.md."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

from dep2tag.errors import Dep2tagError
from dep2tag.rules.conventions import CONVENTIONS_FILE, Conventions, read_conventions
from dep2tag.rules.language import read_rules
from dep2tag.rules.scheme import Scheme
from dep2tag.rules.settings import read_settings
from dep2tag.rules.values import Memo
from dep2tag.trees.sentence import Sentence, Token

BUNDLED = files("dep2tag.rules") / "profiles"
SETTINGS_FILE = "profile.toml"
RULES_FILE = "rules.txt"

# The share of a treebank's labels that a profile must know to be chosen for it.
_LEAST_KNOWN = 0.93


class Profile(Scheme):
    """`texts` has the profile's files by name, less the pairs. `folder` is None for an embedded one."""

    def __init__(self, name: str, texts: dict[str, str], folder: Traversable | None = None) -> None:
        self.name = name
        self.texts = texts
        self.folder = folder
        place = folder or Path(name)
        if SETTINGS_FILE not in texts:
            raise Dep2tagError(f"a profile needs a file {SETTINGS_FILE}", str(place))
        super().__init__(read_settings(texts[SETTINGS_FILE], str(place / SETTINGS_FILE)))
        self.rules = read_rules(texts.get(RULES_FILE, ""), str(place / RULES_FILE), self, texts)
        self.rule_index = Memo(self._index_entry)
        self.conventions = Conventions(
            [
                replace(each, is_bundled=(each.name, each.definition) in _bundled_conventions())
                for each in read_conventions(self.files(CONVENTIONS_FILE))
            ],
            self,
        )

    def files(self, name: str) -> list[tuple[str, str]]:
        """Each file of this name, as its path and its text. That of a profile that is extended is first."""
        return (
            [(str((self.folder or Path(self.name)) / name), self.texts[name])] if name in self.texts else []
        )

    @classmethod
    def from_texts(cls, name: str, texts: dict[str, str]) -> "Profile":
        return cls(name, dict(texts))

    @property
    def pair_files(self) -> tuple[list[Traversable], list[Traversable]]:
        """The example pairs' dependency files and tree files (`.mrg`)."""
        found = _files_in(self.folder / "pairs") if self.folder else {}
        trees = [name for name in found if ".mrg" in Path(name).suffixes]
        others = [name for name in found if name not in trees and not name.endswith(".md")]
        return [found[name] for name in others], [found[name] for name in trees]

    def __reduce__(self) -> tuple[Any, ...]:
        """A folder inside a zip file cannot be pickled, and no worker reads the pairs."""
        return Profile, (self.name, self.texts, self.folder if isinstance(self.folder, Path) else None)

    def _index_entry(self, key: tuple[str, str, str, bool]) -> tuple[str, tuple[int, ...]]:
        """For a label, UPOS, XPOS and emptiness: the folded label, and the rules that can start there."""
        deprel, upos, xpos, empty = key
        token = Token(0, "", upos=upos, xpos=xpos, deprel=self.fold_label(deprel), empty=empty)
        starting = [
            number for number, rule in enumerate(self.rules) if all(test(token) for test in rule.index_tests)
        ]
        return token.deprel, tuple(starting)


def bundled_names() -> list[str]:
    return sorted(folder.name for folder in BUNDLED.iterdir() if (folder / SETTINGS_FILE).is_file())


def load_profile(name_or_folder: str | Path) -> Profile:
    """A bundled profile by name, or a folder's. Write `./ud` for a folder with a bundled one's name."""
    if isinstance(name_or_folder, str) and name_or_folder in bundled_names():
        return _bundled(name_or_folder)
    folder = Path(name_or_folder)
    if folder.is_dir():
        return _read_folder(folder.resolve().name, folder)
    if str(folder) in bundled_names():
        return _bundled(str(folder))
    raise Dep2tagError(f"no profile {folder}: give a folder, or one of {', '.join(bundled_names())}")


def detect_profile(sentences: Iterable[Sentence]) -> Profile:
    """The bundled profile that knows the most of these labels, or the fallback if none knows nearly all."""
    tokens = [token for sentence in sentences for token in sentence.tokens if token.deprel != "_"]
    links = Counter(token.deprel for token in tokens if token.head)
    roots = Counter(token.deprel for token in tokens if not token.head)  # these only break ties
    profiles = [_bundled(name) for name in bundled_names()]
    best = max(profiles, key=lambda profile: (_known(profile, links), _known(profile, roots)))
    if links and _known(best, links) >= _LEAST_KNOWN * links.total():
        return best
    for profile in profiles:
        if profile.settings.fallback:
            return profile
    raise Dep2tagError("no profile knows these labels; name one with --profile")


def _known(profile: Profile, labels: Counter[str]) -> int:
    return sum(count for label, count in labels.items() if profile.knows_label(label))


@cache
def _bundled(name: str) -> Profile:
    return _read_folder(name, BUNDLED / name)


@cache
def _bundled_conventions() -> set[tuple[str, str]]:
    found = [BUNDLED / name / CONVENTIONS_FILE for name in bundled_names()]
    read = [read_conventions([(str(file), _read_text(file))]) for file in found if file.is_file()]
    return {(each.name, each.definition) for conventions in read for each in conventions}


def _read_folder(name: str, folder: Traversable) -> Profile:
    found = _files_in(folder).items()
    texts = {key: _read_text(file) for key, file in found if key == SETTINGS_FILE or key.endswith(".txt")}
    return Profile(name, texts, folder)


def _files_in(folder: Traversable) -> dict[str, Traversable]:
    """By name and in order, less the hidden ones. A broken link stays, so that reading it names the fault."""
    if not folder.is_dir() and not os.path.islink(str(folder)):
        return {}
    try:
        entries = sorted(folder.iterdir(), key=lambda entry: entry.name)
    except OSError as error:
        raise Dep2tagError(f"cannot be read: {error.strerror}", str(folder)) from None
    return {entry.name: entry for entry in entries if entry.name[0] != "." and not entry.is_dir()}


def _read_text(file: Traversable) -> str:
    try:
        return file.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise Dep2tagError("a profile's files must be UTF-8", str(file), line) from None
    except OSError as error:
        raise Dep2tagError(f"cannot be read: {error.strerror}", str(file)) from None
