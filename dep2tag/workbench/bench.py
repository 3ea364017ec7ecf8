"""What the page can ask for. Each public method answers one kind of request."""

import threading
from collections import Counter
from typing import Any

from dep2tag.convert.converter import Request
from dep2tag.corpora.brackets.penn import parse_block
from dep2tag.corpora.reading.skipping import or_skipped
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.trees.derivation import Layer
from dep2tag.view.figures import is_right_to_left
from dep2tag.view.sheet import layer_graph
from dep2tag.workbench import finding
from dep2tag.workbench.corpus import Corpus
from dep2tag.workbench.desk import Choice, Desk
from dep2tag.workbench.drafts import kinds_of_change
from dep2tag.workbench.learning.follower import Follower
from dep2tag.workbench.marking import wrapped, wrapper_of
from dep2tag.workbench.messages import (
    Edit,
    Listing,
    Nothing,
    OfSentence,
    OfTree,
    Opened,
    OverrideLine,
    Status,
    Verdict,
    Wanted,
)
from dep2tag.workbench.operations import Editor
from dep2tag.workbench.project import Project
from dep2tag.workbench.queues import Queues
from dep2tag.workbench.why import Reasons

_LABELS_FROM = 300  # drafts


class Conflict(Dep2tagError):
    """The page decided on a sentence without having seen the last decision on it."""


class Bench:
    def __init__(self, corpus: Corpus, project: Project, follower: Follower) -> None:
        self._corpus, self._project, self._follower = corpus, project, follower
        self._queues = Queues(corpus, project, follower)
        self._lock = threading.RLock()  # for the project
        self._given = {item.number for item in corpus.given if item.tree}
        self._last_desk = Desk(corpus, follower.rules, follower.request)
        self._revision = 0
        follower.done = self._given | project.decisions.keys()

    def status(self, _: Nothing) -> Status:
        follower, faults = self._follower, [self._follower.fault]
        with self._lock:
            if isinstance(fault := or_skipped(self._refresh), Skipped):
                faults.append(str(fault))
            decided, overrides = self._project.decisions, self._project.overrides[1]
            counts = Counter[str](each.state for each in decided.values())
            drafted = [each for number, each in decided.items() if each.version and number not in self._given]
        changed, redrafted = follower.drafts.changed(follower.done)
        return Status(
            project=self._project.folder.resolve().name,
            sentences=len(self._corpus),
            drafted=self._queues.drafted,
            counts=counts | Counter(broken=len(follower.drafts.broken)),
            history=[not each.corrected for each in drafted if each.state == "accepted"],
            lesson=follower.lesson.number,
            followed=follower.followed,
            version=f"{self._revision} {follower.drafts.version} {hash(tuple(follower.queue))}",
            activity=follower.activity,
            is_behind=follower.is_behind,
            share=follower.gauge.share.value,
            changed=len(changed),
            redrafted=redrafted,
            written=follower.written,
            overrides=[line for line in overrides.splitlines() if line.strip() and line.lstrip()[0] != "#"],
            faults=[*filter(None, faults)],
        )

    def queue(self, wanted: Wanted) -> Listing:
        return self._queues.listing(wanted)

    def open(self, asked: OfSentence) -> Opened:
        desk, number = self._desk, asked.number
        sentence = desk.sentence(number)
        with self._lock:
            decision, revision = self._project.decisions.get(number), self._project.revision(number)
            kept = self._project.tree(number)
        tree = desk.read(number, kept.text) if kept else desk.draft(number)
        return Opened(
            number, sentence.id, sentence.words, is_right_to_left(sentence.words),
            layer_graph(Layer.of(sentence), sentence.predicates), self._project.state(number),
            decision.note if decision else "", revision, desk.view(number, tree, tree),
            [] if kept else desk.doubtful(number),
        )  # fmt: skip

    def edit(self, asked: Edit) -> dict[str, Any]:
        desk, selection = self._desk, None
        tree = desk.read(asked.number, asked.brackets)
        if asked.operation:
            edited, selection = Editor(tree, asked.operation, desk.categories).apply()
            tree = desk.read(asked.number, str(edited))
        return {
            "view": desk.view(asked.number, tree, desk.read(asked.number, asked.start)),
            "selection": selection,
        }

    def targets(self, asked: Edit) -> list[int]:
        tree = self._desk.read(asked.number, asked.brackets)
        return Editor(tree, asked.operation).targets() if asked.operation else []

    def choices(self, asked: OfTree) -> list[Choice]:
        return self._desk.choices(asked.number, self._desk.read(asked.number, asked.brackets))

    def reasons(self, asked: OfTree) -> list[Reasons]:
        return self._desk.reasons(asked.number, self._desk.read(asked.number, asked.brackets))

    def layers(self, asked: OfTree) -> dict[str, Any]:
        return self._desk.layers(asked.number, self._desk.read(asked.number, asked.brackets))

    def labels(self, _: Nothing) -> dict[str, list[str]]:
        with self._lock:
            own = [tree.text for tree in self._project.settled.values() if tree]
        drafts = [draft.tree for draft in self._follower.drafts.all()[:_LABELS_FROM]]
        return finding.vocabulary(
            [*own, *drafts, *(rule.template for rule in self._follower.rules.table.rules)]
        )

    def changes(self, _: Nothing) -> dict[str, Any]:
        changed, redrafted = self._follower.drafts.changed(self._follower.done)
        kinds, grouped = kinds_of_change(changed, self._desk.categories)
        return {"kinds": kinds, "grouped": grouped, "changed": len(changed), "redrafted": redrafted}

    def decide(self, asked: Verdict) -> dict[str, Any]:
        """The answer goes out only once the files are on the disk."""
        desk, number = self._desk, asked.number
        sentence, tree = desk.sentence(number), desk.read(number, asked.brackets)
        if asked.state == "accepted":
            desk.view(number, tree, tree)  # a tree that cannot be cut into etrees is refused here
        is_corrected = str(tree) != asked.start
        with self._lock:
            self._refresh()
            if asked.revision != self._project.revision(number):
                raise Conflict(
                    f"this sentence was {self._project.state(number)} elsewhere since you opened it"
                )
            if asked.state == "accepted":
                kept = self._project.tree(number)
                wrapper = wrapper_of(parse_block(kept)) if kept else desk.rules.wrapper
                self._project.accept(number, sentence, wrapped(tree, wrapper), is_corrected)
            else:
                self._project.pass_over(number, sentence, asked.state, asked.note)
            self._teach(counts_anew=asked.state == "accepted" and is_corrected)
            return {"revision": self._project.revision(number), "lesson": self._follower.lesson.number}

    def override(self, asked: OverrideLine) -> None:
        if len(asked.line.splitlines()) != 1:
            raise Dep2tagError("an override is one line")
        with self._lock:
            self._refresh()
            (self._project.remove_override if asked.remove else self._project.add_override)(asked.line)
            self._teach(counts_anew=True)

    def convert(self, _: Nothing) -> None:
        with self._lock:
            self._refresh()
        self._follower.convert_all()

    @property
    def _desk(self) -> Desk:
        """An override binds at once; a correction, when it has been learnt."""
        rules, request = self._follower.rules, self._follower.lesson.request
        if self._last_desk.rules is not rules or self._last_desk.request != request:
            self._last_desk = Desk(self._corpus, rules, request)
        return self._last_desk

    def _refresh(self) -> None:
        if self._project.refresh():
            self._teach(counts_anew=True)

    def _teach(self, counts_anew: bool) -> None:
        follower, project = self._follower, self._project
        self._revision += 1
        follower.done = self._given | project.decisions.keys()
        settled, request = project.settled, Request(overrides=[project.overrides])
        if (settled, request) != follower.lesson[1:]:
            if counts_anew:
                follower.drafts.mark()
            follower.teach(settled, request)
