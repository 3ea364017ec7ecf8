"""A scripted user accepts the gold trees of the sentences that `annotate` queues, against 300 random pairs.

python -m benchmarks.annotator [CORPUS ...]. The background steps run in rounds, in this process.
"""

import random
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.common import data_folder, header, row
from benchmarks.conversion import lines
from benchmarks.own_trees import dev_f1
from dep2tag import Rules
from dep2tag.convert.converter import Request
from dep2tag.convert.jobs import Job
from dep2tag.convert.rule_set import RuleSet
from dep2tag.corpora.reading.sources import Block
from dep2tag.recursion import deep
from dep2tag.workbench.corpus import Corpus
from dep2tag.workbench.learning.drafter import Drafter
from dep2tag.workers import batched

PAIRS, DRAWS = 300, 3
ROUNDS = 0.1, 0.25, 0.45, 0.7, 1  # the share of the words that is spent after each


class Annotator:
    def __init__(self, folder: Path) -> None:
        self.corpus = Corpus([folder / "train.conllu"])
        self.gold = dict(enumerate(lines(folder / "train.mrg"), 1))

    def words(self, numbers: list[int]) -> int:
        return sum(len(self.corpus.item(number).words()) for number in numbers)

    def learnt(self, numbers: list[int]) -> RuleSet:
        self.corpus.settled = {number: Block(self.gold[number], "train.mrg", number) for number in numbers}
        return Job(self.corpus).rules(None)

    def queued(self, words: int) -> list[int]:
        accepted: list[int] = []
        for share in ROUNDS:
            drafter = Drafter(self.corpus, self.learnt(accepted), {}, 0)
            drafter.catch_up({}, Request())
            for batch in batched(self.gold, 200):
                drafter.draft(batch)
            for number in drafter.rank(PAIRS, set(accepted)):
                if self.words([*accepted, number]) > share * words:
                    break
                accepted.append(number)
        return accepted


@deep()
def main() -> None:
    header("corpus", "pairs", "sentences", "words", "F1")
    for name in sys.argv[1:] or ("icelandic", "japanese"):
        user = Annotator(folder := data_folder() / name)
        draws = [random.Random(seed).sample(list(user.gold), PAIRS) for seed in range(DRAWS)]
        words = round(statistics.mean(map(user.words, draws)))
        with tempfile.TemporaryDirectory() as work:
            queued = user.queued(words * 2 // 3)
            ours, *theirs = (
                dev_f1(Path(work), folder, Rules(user.learnt(each))) for each in (queued, *draws)
            )
        row(name, "queued", len(queued), user.words(queued), ours)
        row(name, f"random: {', '.join(f'{f1:.2f}' for f1 in theirs)}", PAIRS, words, statistics.mean(theirs))


if __name__ == "__main__":
    main()
