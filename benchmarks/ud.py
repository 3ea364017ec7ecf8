"""How far the `ud` profile's written rules make EWT train consistent with its trees."""

from benchmarks.common import data_folder, header, row
from dep2tag.corpora.treebank import Treebank
from dep2tag.extract.analysis import analyse
from dep2tag.rules.profile import load_profile
from dep2tag.rules.rewrite import make_consistent


def main() -> None:
    profile, ewt = load_profile("ud"), data_folder() / "ewt"
    wrong: dict[str, list[int]] = {"DS": [], "DS_const": []}  # for each sentence, the links that must move
    words = 0
    for item in Treebank([ewt / "train.conllu"], [ewt / "train.mrg"]).items():
        pair = item.load()
        assert pair.tree
        words += len(pair.sentence.tokens)
        for name, layer in (("DS", pair.sentence), ("DS_const", make_consistent(pair.sentence, profile))):
            heads = analyse(layer, pair.tree, profile.is_punctuation).sentence.heads
            wrong[name].append(sum(given != needed for given, needed in zip(layer.heads, heads, strict=True)))
    header("layer", "consistent links, %", "consistent sentences, %")
    for name, counts in wrong.items():
        row(name, 100 - 100 * sum(counts) / words, 100 * counts.count(0) / len(counts))


if __name__ == "__main__":
    main()
