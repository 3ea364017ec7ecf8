"""What one quick lesson of `annotate` does: two gold trees in place of two wrong drafts.

python -m benchmarks.lessons
"""

import random
from statistics import mean

from benchmarks.common import data_folder, header, row
from dep2tag.convert.jobs import Job
from dep2tag.convert.joining.trial import brackets, predictions
from dep2tag.convert.rule_set import RuleSet
from dep2tag.corpora.treebank import Treebank
from dep2tag.extract.pairs import Pair, read_pairs
from dep2tag.progress import SILENT
from dep2tag.recursion import deep
from dep2tag.workbench.learning.adjusting import adjusted, bundled_part
from dep2tag.workers import batched

LESSONS, WATCHED = 10, 200


def treebank(corpus: str, part: str) -> Treebank:
    return Treebank(*([data_folder() / corpus / f"{part}.{ending}"] for ending in ("conllu", "mrg")))


def same(some: list[Pair], others: list[Pair]) -> list[bool]:
    return [one.has_same_tree(other) for one, other in zip(some, others, strict=True)]


def measure(corpus: str, rules: RuleSet, earlier: list[Pair], pairs: list[Pair]) -> None:
    pairs = [pair for pair in pairs if 6 < len(pair.source.words) < 25]
    random.Random(0).shuffle(pairs)
    watched, rest = pairs[:WATCHED], pairs[WATCHED : 2 * WATCHED]
    before = predictions(rules, watched)
    wrong = [
        pair for pair, right in zip(rest, same(rest, predictions(rules, rest)), strict=True) if not right
    ]
    followed, kept, scores = [], [], []
    for given in batched(wrong[: 2 * LESSONS], 2):
        taught = adjusted(rules, given, earlier, 0)
        followed += same(given, predictions(taught, given))
        kept += same(before, after := predictions(taught, watched))
        scores.append(brackets(after, watched, rules.profile).f1)
    gain = mean(scores) - brackets(before, watched, rules.profile).f1
    row(corpus, f"{sum(followed)} of {len(followed)}", 100 - 100 * mean(kept), gain)


@deep()
def main() -> None:
    header("rules of 100 pairs", "corrections given back", "other trees changed, %", "their F1")
    for corpus in ("ewt", "icelandic"):
        rules, _ = Job(taught := treebank(corpus, "train-100")).extract()
        earlier = read_pairs(taught, rules.profile, SILENT).pairs + bundled_part(rules)
        pairs = read_pairs(treebank(corpus, "train"), rules.profile, SILENT).pairs
        measure(corpus, rules, earlier, [pair for pair in pairs if not rules.has_seen(pair.source.words)])


if __name__ == "__main__":
    main()
