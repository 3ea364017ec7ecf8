"""Score one file of trees against another, with a profile's punctuation tags and categories."""

from collections.abc import Iterator, Set
from itertools import islice
from pathlib import Path
from typing import Any

from dep2tag.corpora.alignment.by_key import Aligner
from dep2tag.corpora.brackets.penn import parse_block
from dep2tag.corpora.folder import DERIVATIONS, TREES
from dep2tag.corpora.phrases import located_trees, read_trees
from dep2tag.corpora.reading.sources import Block, Inputs, Source, open_sources
from dep2tag.corpora.reading.spelling import match_key, opening
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.rules.profile import Profile, load_profile, scheme_profiles
from dep2tag.trees.parseval import EVALB_PUNCTUATION, Scorer
from dep2tag.trees.phrase import Tree

TREES_SAMPLED = 200


def evaluate(
    gold: Inputs,
    test: Inputs,
    *,
    profile: str | Path | None = None,
    errors: int = 10,
    strict: bool = False,
    encoding: str | None = None,
) -> dict[str, Any]:
    """The figures of docs/reference/evaluation.md. Either side may be an output folder."""
    gold_files, test_files = tree_files(gold, encoding), tree_files(test, encoding)
    name, punctuation, categories = scoring_conventions(gold_files, profile)
    scorer = score_files(gold_files, test_files, punctuation, categories)
    if strict and scorer.unmatched:
        raise scorer.unmatched[0].as_error()
    return {**scorer.report(errors), "profile": name}


def scoring_conventions(
    gold: list[Source], profile: str | Path | None
) -> tuple[str | None, frozenset[str], frozenset[str]]:
    """The name, punctuation tags and categories of the profile given or told from `gold`, or else EVALB's."""
    scheme = load_profile(profile) if profile else profile_of_trees(gold)
    if scheme is None:
        return None, EVALB_PUNCTUATION, frozenset()
    return scheme.name, scheme.punctuation_tags, scheme.categories


def tree_files(inputs: Inputs, encoding: str | None) -> list[Source]:
    if isinstance(inputs, str | Path) and (Path(inputs) / DERIVATIONS).is_file():
        return open_sources(Path(inputs) / TREES)
    sources = open_sources(inputs, encoding)
    if len(sources) == 1 and not sources[0].in_folder and not sources[0].sample():
        raise Dep2tagError("has no trees", sources[0].name)
    return sources


def profile_of_trees(gold: list[Source]) -> Profile | None:
    """A bundled profile if the trees have a category of its own, one that EVALB would cut at the hyphen."""
    for profile in scheme_profiles():
        if not (own := frozenset(category for category in profile.categories if "-" in category.strip("-"))):
            continue
        for tree in islice(read_trees(gold, own), TREES_SAMPLED):
            if isinstance(tree, Tree) and any(node.category in own for node in tree.subtrees()):
                return profile
    return None


def score_files(
    gold: Inputs,
    test: Inputs,
    punctuation_tags: Set[str] = EVALB_PUNCTUATION,
    categories: frozenset[str] = frozenset(),
    encoding: str | None = None,
) -> Scorer:
    """Trees are paired by their words. A gold tree with no test tree counts as wholly missed."""
    scorer, paired = Scorer(punctuation_tags), 0

    def keyed(inputs: Inputs) -> Iterator[tuple[str, tuple[Block, Tree]]]:
        for found in located_trees(inputs, categories, encoding):
            if isinstance(found, Skipped):
                scorer.unmatched.append(found)
            else:
                yield match_key(found[1].words()), found

    def name(block: Block, tree: Tree, fault: str) -> None:
        scorer.unmatched.append(block.error(f"the tree of {opening(tree.words())} {fault}").as_skipped())

    test_trees: Aligner[tuple[Block, Tree]] = Aligner(keyed(test))
    for key, (block, tree) in keyed(gold):
        partner = test_trees.take(key)
        if partner and block.categories != partner[0].categories:  # brackets alone do not show them
            whole = categories | block.categories | partner[0].categories
            tree, partner = parse_block(block, whole), (partner[0], parse_block(partner[0], whole))
        scorer.add(tree, partner[1] if partner else None)
        paired += partner is not None
        if not partner:
            name(block, tree, "has no test tree with the same words, so it counts as missed")
    for block, tree in test_trees.left_over():
        name(block, tree, "has no gold tree with the same words, so it is not scored")
    if not paired:
        first = f"; the first: {scorer.unmatched[0]}" if scorer.unmatched else ""
        raise Dep2tagError(f"no test tree has the words of a gold tree{first}")
    return scorer
