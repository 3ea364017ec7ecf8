"""Profiles: one annotation scheme's knowledge, read from a folder. See docs/reference/profiles.md."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

from dep2tag.errors import Dep2tagError
from dep2tag.memo import Memo
from dep2tag.rules.conventions import CONVENTIONS_FILE, Convention, Conventions, read_conventions
from dep2tag.rules.language import read_rules, words_in
from dep2tag.rules.mentions import KIND_OF_KEY, LIST, Mention, Vocabulary, list_warnings, setting_mentions
from dep2tag.rules.rule import Rule
from dep2tag.rules.scheme import Scheme
from dep2tag.rules.settings import extended_in, inherits_trees, read_settings
from dep2tag.trees.sentence import Sentence, Token

BUNDLED = files("dep2tag.rules") / "profiles"
SETTINGS_FILE = "profile.toml"
RULES_FILE = "rules.txt"
TRACES_FILE = "traces.txt"
OVERRIDES_FILE = "overrides.txt"

_EXTENDED = "extends/"
_BUNDLED_DIGESTS = ".bundled-conventions.txt"  # no folder has it, as hidden files are not read
_NOT_LISTS = {RULES_FILE, TRACES_FILE, CONVENTIONS_FILE, OVERRIDES_FILE, _BUNDLED_DIGESTS}

# The share of a treebank's labels that a profile must know to be chosen for it.
_LEAST_KNOWN = 0.93

_Start = tuple[str, str, str, bool]  # a node's label, UPOS, XPOS and emptiness


class Profile(Scheme):
    """`texts` has the profile's files by name, less the pairs, and an extended one's under `extends/`.

    `folders` has its own folder and then those that it extends. An embedded profile has none.
    """

    def __init__(self, name: str, texts: dict[str, str], folders: Sequence[Traversable] = ()) -> None:
        self.name = name
        self.texts = texts
        self.folders = folders
        if SETTINGS_FILE not in texts:
            raise Dep2tagError(f"a profile needs a file {SETTINGS_FILE}", str(self.folder or name))
        self._depth = sum(key.rpartition("/")[2] == SETTINGS_FILE for key in texts)
        file, text = self.files(SETTINGS_FILE)[0]
        extended, line = extended_in(text, file)
        if extended:
            raise Dep2tagError(
                f"the files of {extended}, which this profile extends, are missing", file, line
            )
        super().__init__(read_settings(self.files(SETTINGS_FILE)))
        names = {key.rpartition("/")[2] for key in texts if key.endswith(".txt")} - _NOT_LISTS
        self._lists = {
            name.removesuffix(".txt"): [word for _, text in self.files(name) for word in words_in(text)]
            for name in sorted(names)
        }
        self.rules, self._rule_mentions = read_rules(self.files(RULES_FILE), self, self._lists)
        self.rule_index = Memo(self._index_entry)
        self.trace_index = Memo[_Start, tuple[int, ...]](lambda key: _starting(self.trace_rules, *key))
        self._variants = Memo(self._with_variant)
        self.conventions = Conventions(self._marked(read_conventions(self.files(CONVENTIONS_FILE))), self)

    @classmethod
    def from_texts(cls, name: str, texts: dict[str, str]) -> "Profile":
        """The first release embedded any text file, so one with the name of the conventions may be notes."""
        try:
            return cls(name, dict(texts))
        except Dep2tagError as error:
            if Path(error.file).name != CONVENTIONS_FILE or CONVENTIONS_FILE not in texts:
                raise
            return cls(name, {key: text for key, text in texts.items() if key != CONVENTIONS_FILE})

    @property
    def folder(self) -> Traversable | None:
        return self.folders[0] if self.folders else None

    def files(self, name: str) -> list[tuple[str, str]]:
        """Each file of this name, as its path and its text. That of a profile that is extended is first."""
        found = []
        for depth in reversed(range(self._depth)):
            if (key := _EXTENDED * depth + name) in self.texts:
                path = self.folders[depth] / name if self.folders else Path(self.name, key)
                found.append((str(path), self.texts[key]))
        return found

    @property
    def pair_files(self) -> tuple[list[Traversable], list[Traversable]]:
        """The example pairs' dependency files and tree files (`.mrg`), the profile's own first."""
        dependencies, trees, takes_trees = list[Traversable](), list[Traversable](), True
        for folder, (file, text) in zip(self.folders, reversed(self.files(SETTINGS_FILE)), strict=False):
            for name, entry in _files_in(folder / "pairs").items():
                if ".mrg" in Path(name).suffixes:
                    trees += [entry] * takes_trees
                elif not name.endswith(".md"):
                    dependencies.append(entry)
            takes_trees &= inherits_trees(text, file)
        return dependencies, trees

    @cached_property
    def trace_rules(self) -> list[Rule]:
        return read_rules(self.files(TRACES_FILE), self, self._lists)[0]

    def or_bundled(self, has: Callable[["Profile"], object]) -> "Profile":
        """RULES of the first release embed a bundled profile that lacks later parts, and take today's."""
        is_outdated = not has(self) and not self.folders and self.name in bundled_names()
        return _bundled(self.name) if is_outdated else self

    @property
    def variant(self) -> str:
        return self.settings.variant

    def as_variant(self, variant: str) -> "Profile":
        """With a bundled variant put just above the profile that it varies, so that the user's parts win."""
        return self._variants[variant]

    def _with_variant(self, variant: str) -> "Profile":
        if not variant or self.variant or variant not in bundled_names():
            return self
        layer, varied = _bundled(variant).folders[:2]
        places = [str(folder) for folder in self.folders]
        if str(varied) not in places:
            return self
        place = places.index(str(varied))
        folders = [*self.folders[:place], layer, *self.folders[place:]]
        texts = {
            _EXTENDED * depth + name: text
            for depth, folder in enumerate(folders)
            for name, text in _texts_in(folder).items()
        }
        return Profile(self.name, texts, folders)

    def warnings(
        self,
        labels: Iterable[str] | None = None,
        tags: Iterable[str] | None = None,
        words: Iterable[str] | None = None,
    ) -> list[str]:
        """A line for each label, tag, class or list that the user's parts name and that nothing matches.

        Give a treebank's labels, its tags of both columns, and its forms and lemmas. What is left out is
        checked as far as the profile alone allows, so one call gives every warning.
        """
        bundled = [_bundled(name) for name in bundled_names()]
        unchanged = {each.identity for profile in bundled for each in profile._mentions}
        own = [each for each in self._mentions if each.identity not in unchanged]
        bundled_texts = {each for profile in bundled for each in profile.texts.items()}
        lists = [
            (Mention(LIST, f"{name}.txt", "", file, 0), words_in(text))
            for name in self._lists
            for file, text in self.files(f"{name}.txt")
            if (f"{name}.txt", text) not in bundled_texts and not name.isupper()  # README.txt is no list
        ]
        used = [each for each in self._mentions if each.kind == LIST]
        found = Vocabulary(self, self._mentions, labels, tags).warnings(own)
        return list(dict.fromkeys([*found, *list_warnings(lists, used, words)]))

    def __reduce__(self) -> tuple[Any, ...]:
        """A folder inside a zip file cannot be pickled, and no worker reads the pairs."""
        on_disk = all(isinstance(folder, Path) for folder in self.folders)
        return Profile, (self.name, self.texts, self.folders if on_disk else ())

    @cached_property
    def _mentions(self) -> list[Mention]:
        return [
            *(each for file, text in self.files(SETTINGS_FILE) for each in setting_mentions(text, file)),
            *self._rule_mentions,
            *(
                Mention(KIND_OF_KEY[key], value, each.name, each.file, each.line)
                for each in self.conventions
                for key, value in each.pattern.spelt
                if key in KIND_OF_KEY and not each.is_bundled
            ),
        ]

    def _marked(self, conventions: list[Convention]) -> list[Convention]:
        """`texts` notes which are bundled, so that they still are when a later release words them anew."""
        bundled = {*self.texts.get(_BUNDLED_DIGESTS, "").split(), *_bundled_digests()}
        marked = [replace(each, is_bundled=each.digest in bundled) for each in conventions]
        if digests := " ".join(each.digest for each in marked if each.is_bundled):
            self.texts = self.texts | {_BUNDLED_DIGESTS: digests}
        return marked

    def _index_entry(self, key: _Start) -> tuple[str, tuple[int, ...]]:
        """The folded label, and the rules that can start there."""
        label = self.fold_label(key[0])
        return label, _starting(self.rules, label, *key[1:])


def bundled_names() -> list[str]:
    return sorted(folder.name for folder in BUNDLED.iterdir() if (folder / SETTINGS_FILE).is_file())


def scheme_profiles() -> list[Profile]:
    """The bundled profiles, less the variants."""
    return [_bundled(name) for name in bundled_names() if not _is_variant(name)]


@cache
def _is_variant(name: str) -> bool:
    file = BUNDLED / name / SETTINGS_FILE
    return bool(extended_in(_read_text(file), str(file))[0])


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
    profiles = scheme_profiles()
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
def _bundled_digests() -> set[str]:
    found = [BUNDLED / name / CONVENTIONS_FILE for name in bundled_names()]
    read = [read_conventions([(str(file), _read_text(file))]) for file in found if file.is_file()]
    return {each.digest for conventions in read for each in conventions}


def _read_folder(name: str, folder: Traversable) -> Profile:
    texts, folders = dict[str, str](), [folder]
    while True:
        prefix = _EXTENDED * (len(folders) - 1)
        texts |= {prefix + name: text for name, text in _texts_in(folders[-1]).items()}
        if not (extended := _extended_folder(texts.get(prefix + SETTINGS_FILE), folders)):
            return Profile(name, texts, folders)
        folders.append(extended)


def _texts_in(folder: Traversable) -> dict[str, str]:
    found = _files_in(folder).items()
    return {name: _read_text(file) for name, file in found if name == SETTINGS_FILE or name.endswith(".txt")}


def _extended_folder(settings: str | None, folders: list[Traversable]) -> Traversable | None:
    """The folder that the last of `folders` extends. A path starts from that one."""
    file = str(folders[-1] / SETTINGS_FILE)
    name, line = ("", 0) if settings is None else extended_in(settings, file)
    if not name:
        return None
    folder = BUNDLED / name if name in bundled_names() else Path(str(folders[-1]), name)
    if name not in bundled_names() and not os.path.isfile(str(folder / SETTINGS_FILE)):
        reason = f"extends: no profile {name}; give a folder's path from this one, or one of "
        raise Dep2tagError(reason + ", ".join(bundled_names()), file, line)
    places = [os.path.realpath(str(each)) for each in (*folders, folder)]
    if places[-1] in places[:-1]:
        loop = " extends ".join(map(os.path.basename, places[places.index(places[-1]) :]))
        raise Dep2tagError(f"extends: the profiles form a loop: {loop}", file, line)
    return folder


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


def _starting(rules: list[Rule], label: str, upos: str, xpos: str, empty: bool) -> tuple[int, ...]:
    """The numbers of the rules that can start at such a node."""
    token = Token(0, "", upos=upos, xpos=xpos, deprel=label, empty=empty)
    return tuple(number for number, rule in enumerate(rules) if all(test(token) for test in rule.index_tests))
