"""Keeps the drafts and the queue in step with the user's decisions."""

import random
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from dep2tag.convert.converter import Request
from dep2tag.convert.rule_set import RuleSet
from dep2tag.errors import Dep2tagError
from dep2tag.recursion import deep
from dep2tag.workbench.corpus import Corpus, Settled
from dep2tag.workbench.drafts import Drafts
from dep2tag.workbench.learning.drafter import Drafter
from dep2tag.workbench.learning.resident import Resident
from dep2tag.workbench.learning.student import Student, Written

QUEUE = 25
_BATCH, _BATCHES_TO_A_RANKING = 40, 8
_FIRST_SAMPLE = 60  # the first queue is the best of so many
_WATCHED = 200  # random sentences that are drafted after every lesson, and as many of the most doubtful
_LEAST_NEW = 1 / 10  # of the trees must be new for thorough learning to start, unless the user pauses
_PAUSE = 45  # seconds


class Lesson(NamedTuple):
    """All that the user has said. `number` rises with each."""

    number: int
    settled: Settled
    request: Request


class Follower:
    """A thread tends each background process. Other threads only read the attributes, or replace them."""

    def __init__(self, corpus: Corpus, rules: RuleSet, lesson: Lesson, student: Student, seed: int) -> None:
        self.rules, self.request = rules, lesson.request  # those that make the drafts now
        self.lesson = lesson
        self.followed = -1  # the last lesson that the queue's drafts reflect
        self.done: set[int] = set()  # the sentences that need no look
        self.drafts, self.queue = Drafts(), list[int]()
        self.is_studying = self.is_converting = False
        self.written: Written | None = None
        self.fault = ""
        self.gauge = student.gauge
        self._order = random.Random(seed).sample(range(1, len(corpus) + 1), len(corpus))
        self._agenda: list[int] = []
        self._base, self._studied = rules, (rules, lesson.settled)
        self._is_base_checked = student.rules is not None  # saved rules may be of other trees
        self._taught_at = time.monotonic()
        self._is_closed = False
        drafter = Drafter(corpus, rules, lesson.settled, seed)
        drafter.draft(self._order[:1])  # so that the kernels are loaded once, before the fork
        self._drafter = Resident(drafter, niceness=8)
        self._student = Resident(student, niceness=19)
        self._bells = threading.Event(), threading.Event()

    @property
    def is_drafting(self) -> bool:
        return bool(self._agenda)

    @property
    def activity(self) -> str:
        """What the user would most want to know is going on, if anything is."""
        going_on = {
            "converting": self.is_converting,
            "adjusting": 0 <= self.followed < self.lesson.number,
            "learning": self.is_studying,
            "drafting": self.is_drafting or self.followed < 0,
        }
        return next((name for name, holds in going_on.items() if holds), "")

    @property
    def is_behind(self) -> bool:
        """Whether thorough learning has yet to reach the drafts."""
        rules, settled = self._studied
        return not self._is_base_checked or settled != self.lesson.settled or rules is not self._base

    def start(self) -> None:
        for step, bell in zip((self._draft, self._study), self._bells, strict=True):
            threading.Thread(target=self._repeat, args=(step, bell), daemon=True).start()

    def teach(self, settled: Settled, request: Request) -> None:
        self.lesson, self._taught_at = Lesson(self.lesson.number + 1, settled, request), time.monotonic()
        self._ring()

    def convert_all(self) -> None:
        self.written, self.is_converting = None, True
        self._ring()

    def close(self) -> None:
        self._is_closed = True
        self._drafter.close()
        self._student.close()

    @property
    def _is_queue_short(self) -> bool:
        return len(set(self.queue) - self.done) < QUEUE // 2

    def _ring(self) -> None:
        for bell in self._bells:
            bell.set()

    def _repeat(self, step: Callable[[], bool], bell: threading.Event) -> None:
        """`step` says whether it found work. After a fault, the next try waits for the user's next act."""
        while not self._is_closed:
            bell.clear()
            try:
                with deep():
                    if not step():
                        bell.wait(1)
            except Dep2tagError as error:
                self.fault = str(error)
                bell.wait()
                self.fault = ""

    def _draft(self) -> bool:
        if self.followed < 0:
            self._begin()
        elif self.followed < self.lesson.number or self._studied[0] is not self._base:
            self._follow()
        elif self._agenda:
            self._redraft(self._agenda[:_BATCH])
            self._agenda = self._agenda[_BATCH:]
            if len(self._agenda) // _BATCH % _BATCHES_TO_A_RANKING == 0 or self._is_queue_short:
                self._rank()
        elif self._is_queue_short:
            before = self.queue
            self._rank()
            return self.queue != before
        else:
            return False
        return True

    def _begin(self) -> None:
        self._drafter.call(Drafter.catch_up, {}, self.request)
        waiting = [number for number in self._order if number not in self.done]
        self._redraft(waiting[:_FIRST_SAMPLE])
        self._rank()
        self._agenda, self.followed = waiting[_FIRST_SAMPLE:], 0
        self._drafter.call(Drafter.prepare)

    def _follow(self) -> None:
        """The queue is drafted first. A quick lesson then goes to a sample, and any other to all."""
        lesson, (base, taught) = self.lesson, self._studied
        is_sweeping = base is not self._base or lesson.request != self.request
        if base is not self._base:
            self._drafter.call(Drafter.adopt, base, taught)
        rules = self._drafter.call(Drafter.catch_up, lesson.settled, lesson.request) or base
        self.rules, self.request = rules, lesson.request
        self._redraft(self.queue)
        rest = self._order if is_sweeping else self._agenda
        self._agenda = self._order[:_WATCHED]
        self.followed, self._base = lesson.number, base
        doubtful = self._drafter.call(Drafter.rank, _WATCHED, self.done, among_fresh=False)
        passed = self.done.union(self.queue)
        self._agenda = [
            each for each in dict.fromkeys([*self._agenda, *doubtful, *rest]) if each not in passed
        ]
        if self.lesson is lesson:
            self._drafter.call(Drafter.prepare)

    def _redraft(self, numbers: list[int]) -> None:
        self.drafts.add(
            self._drafter.call(Drafter.draft, [each for each in numbers if each not in self.done])
        )

    def _rank(self) -> None:
        self.queue = self._drafter.call(Drafter.rank, QUEUE, self.done)

    def _study(self) -> bool:
        lesson, is_asked = self.lesson, self.is_converting
        self.is_studying = is_due = self._is_study_due(lesson.settled, is_asked)
        try:
            if is_due:
                self._studied = self._student.call(Student.learn, lesson.settled), lesson.settled
                self._is_base_checked = True
                self._ring()
            if is_asked:
                self.written = self._student.call(Student.convert, lesson.request)
        finally:
            self.is_studying = False
            if is_asked:
                self.is_converting = False
        return is_due or is_asked

    def _is_study_due(self, settled: Settled, is_asked: bool) -> bool:
        taught = self._studied[1]
        new = sum(settled.get(number, "") != taught.get(number, "") for number in {*settled, *taught})
        has_paused = time.monotonic() - self._taught_at > _PAUSE
        is_enough = is_asked or has_paused or new >= _LEAST_NEW * len(taught)
        return not self._is_base_checked or (new > 0 and is_enough)
