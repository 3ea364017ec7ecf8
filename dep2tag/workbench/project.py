"""PROJECT, the folder of plain files that holds the user's work. See docs/how-to/annotate.md."""

import hashlib
from collections.abc import Container
from pathlib import Path

from dep2tag.convert.overrides import Overrides
from dep2tag.corpora.brackets import penn
from dep2tag.corpora.brackets.indenting import named_entry
from dep2tag.corpora.reading.skipping import or_skipped
from dep2tag.corpora.reading.sources import Block
from dep2tag.corpora.reading.spelling import match_key
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.extract.rule_table import RuleTable
from dep2tag.rules.profile import OVERRIDES_FILE
from dep2tag.trees.phrase import Tree
from dep2tag.trees.sentence import Sentence
from dep2tag.workbench.corpus import Corpus, Settled
from dep2tag.workbench.records import (
    DECISIONS_VERSION,
    Decision,
    Entry,
    State,
    decisions_text,
    read_decisions,
    read_entries,
)
from dep2tag.workbench.storage import LOCK, KeptFile

ACCEPTED, DECISIONS, RULES, TREEBANK = "accepted.mrg", "decisions.jsonl", "learnt.rules", "treebank"
_IGNORED = f"# These can be made again.\n/{LOCK}\n/{RULES}\n/{TREEBANK}/\n/.dep2tag-partial-*\n"


class Project:
    """A sentence is accepted if the file of trees has its tree. Work on sentences not at hand is kept."""

    def __init__(self, folder: Path, corpus: Corpus) -> None:
        self.folder, self._corpus = folder, corpus
        self._files = {name: KeptFile(folder / name) for name in (ACCEPTED, DECISIONS, OVERRIDES_FILE)}
        self.decisions: dict[int, Decision] = {}  # by the sentence's number, the earliest first
        self._is_read = False
        self.refresh()
        if not (folder / ".gitignore").exists():
            KeptFile(folder / ".gitignore").write(_IGNORED)

    def refresh(self) -> bool:
        """Take in what an editor or git has changed, and say whether there was any."""
        if self._is_read and not any(file.has_changed for file in self._files.values()):
            return False
        self._is_read = False  # nothing is written over a file with a fault
        trees, decisions, overrides = ((file.read(), str(file.path)) for file in self._files.values())
        entries, log = read_entries(*trees), read_decisions(*decisions)
        Overrides([overrides[::-1]], RuleTable([]))
        self._entries, self._log, self.overrides = entries, log, overrides[::-1]
        self._place()
        self._is_read = True
        return True

    @property
    def settled(self) -> Settled:
        """Only accepted trees teach, and a flag takes even a given tree away."""
        flagged = [number for number, decision in self.decisions.items() if decision.state == "flagged"]
        withdrawn = [number for number in flagged if self._corpus.given[number - 1].tree]
        return dict.fromkeys(withdrawn) | {number: entry.tree for number, entry in self._accepted.items()}

    def tree(self, number: int) -> Block | None:
        """The accepted one, or else that of `--phrases`."""
        entry = self._accepted.get(number)
        return entry.tree if entry else self._corpus.given[number - 1].tree

    def state(self, number: int) -> str:
        decision = self.decisions.get(number)
        return decision.state if decision else "given" if self.tree(number) else "draft"

    def revision(self, number: int) -> str:
        """It changes with all that is kept of the sentence."""
        decision, tree = self.decisions.get(number), self.tree(number)
        kept = (decision.state, decision.note, tree and tree.text) if decision else None
        return hashlib.blake2b(ascii(kept).encode(), digest_size=8).hexdigest()

    def accept(self, number: int, sentence: Sentence, tree: Tree, corrected: bool) -> None:
        """The tree is written first: it counts even if the decision never follows."""
        text = named_entry(sentence.id, tree)
        read = [entry.tree for entry in read_entries(text, "the tree")]
        if len(read) != 1 or not read[0] or str(penn.parse_block(read[0])) != str(tree):
            raise Dep2tagError("this tree would not be read back as it is; choose other labels")
        self._replace_tree(number, Entry(text, Block(read[0].text, str(self.folder / ACCEPTED), 0)))
        earlier = self.decisions.get(number)
        self._decide(number, sentence, "accepted", corrected or bool(earlier and earlier.corrected))

    def pass_over(self, number: int, sentence: Sentence, state: State, note: str) -> None:
        """Skip or flag a sentence. Its accepted tree, if it has one, is withdrawn."""
        if number in self._accepted:
            self._replace_tree(number, None)
        self._decide(number, sentence, state, note=note)

    def add_override(self, line: str) -> None:
        """A line that says the opposite of the same frame and etree gives way."""
        about = line.partition("\t")[2]
        kept = [
            old
            for old in self.overrides[1].splitlines()
            if old.startswith("#") or old.partition("\t")[2] != about
        ]
        self._write_overrides("".join(f"{each}\n" for each in [*kept, line]))

    def remove_override(self, line: str) -> None:
        self._write_overrides("".join(f"{old}\n" for old in self.overrides[1].splitlines() if old != line))

    def _write_overrides(self, text: str) -> None:
        Overrides([(self.overrides[0], text)], RuleTable([]))
        self._files[OVERRIDES_FILE].write(text)
        self.overrides = self.overrides[0], text

    def _replace_tree(self, number: int, new: Entry | None) -> None:
        old, entries = self._accepted.get(number), list(self._entries)
        place = next((place for place, entry in enumerate(entries) if entry is old), len(entries))
        entries[place : place + 1] = filter(None, [new, old and Entry(old.comments)])
        self._files[ACCEPTED].write("".join(entry.text for entry in entries))
        self._entries = entries
        self._accepted.pop(number, None)
        if new:
            self._accepted[number] = new

    def _decide(
        self, number: int, sentence: Sentence, state: State, corrected: bool = False, note: str = ""
    ) -> None:
        new = Decision(DECISIONS_VERSION, number, sentence.id, state, sentence.words, corrected, note)
        log = [*(each for each in self._log if each is not self._logged.get(number)), new]
        try:
            self._files[DECISIONS].write(decisions_text(log))
        except Dep2tagError:
            self._is_read = False  # the tree may be written already
            raise
        self._log, self._logged[number] = log, new
        self.decisions = {other: each for other, each in self.decisions.items() if other != number}
        self.decisions[number] = new

    def _place(self) -> None:
        """Find the sentence of each decision and tree."""
        self._logged: dict[int, Decision] = {}
        hints: dict[str, list[int]] = {}
        for each in self._log:
            if number := self._find(key := match_key(each.words), each.id, [each.number], self._logged):
                self._logged[number] = each
                hints.setdefault(key, []).extend([number] * (each.state == "accepted"))
        self._accepted: dict[int, Entry] = {}
        self.strays: list[Skipped] = []
        for entry in self._entries:
            if not (tree := entry.tree):
                continue
            if number := self._find(entry.key, tree.name, hints.get(entry.key, []), self._accepted):
                self._accepted[number] = entry
            else:
                self.strays.append(Skipped(tree.file, tree.line, tree.name, "no sentence has these words"))
        self.decisions = {
            number: each
            for number, each in self._logged.items()
            if (each.state == "accepted") == (number in self._accepted)
        }
        for number, entry in self._accepted.items():
            if entry.tree and number not in self.decisions:  # it was added by hand
                words = penn.words_of(entry.tree.text)
                self.decisions[number] = Decision(0, number, entry.tree.name, "accepted", words, True)

    def _find(self, key: str, name: str, hints: list[int], taken: Container[int]) -> int:
        """Of the free sentences with these words, the first with this id, or else the first; or 0."""
        first = 0
        for number in self._corpus.with_words(key, hints):
            if number not in taken:
                sentence = or_skipped(self._corpus.item(number).sentence, need_heads=False)
                if not name or sentence.id == name:
                    return number
                first = first or number
        return first
