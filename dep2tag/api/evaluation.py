"""Score one file of trees against another, with a profile's punctuation tags and categories."""

from collections.abc import Iterator, Set
from itertools import islice
from pathlib import Path
from typing import Any

from dep2tag.corpora.alignment.by_key import Aligner
from dep2tag.corpora.brackets.penn import parse_block
from dep2tag.corpora.folder import DERIVATIONS, TREES, read_derivations, read_grammar
from dep2tag.corpora.phrases import located_trees, read_trees
from dep2tag.corpora.reading.sources import Block, Inputs, Source, open_sources
from dep2tag.corpora.reading.spelling import match_key, opening
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.rules.profile import Profile, load_profile, scheme_profiles
from dep2tag.trees.attachment import Attached, AttachmentScorer, attached_words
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
    gold_folder, test_folder = _folder(gold), _folder(test)
    derivations = gold_folder and test_folder and score_derivations(gold_folder, test_folder)
    return {**scorer.report(errors), "profile": name, **({"derivations": derivations} if derivations else {})}


def score_derivations(gold: Path, test: Path) -> dict[str, Any] | None:
    """None if either side has no sentence in which each word anchors an etree."""

    def keyed(folder: Path) -> Iterator[tuple[str, list[Attached]]]:
        templates = read_grammar(folder).templates
        for derivation in read_derivations(folder):
            if words := attached_words(derivation, templates):
                yield match_key(derivation.words), words

    scorer, found, paired = AttachmentScorer(), Aligner(keyed(test)), False
    for key, words in keyed(gold):
        scorer.add(words, partner := found.take(key))
        paired |= partner is not None
    return scorer.report() if paired else None


def _folder(inputs: Inputs) -> Path | None:
    """The output folder, if the inputs are one."""
    only = inputs[0] if isinstance(inputs, list) and len(inputs) == 1 else inputs
    return Path(only) if isinstance(only, str | Path) and (Path(only) / DERIVATIONS).is_file() else None


def scoring_conventions(
    gold: list[Source], profile: str | Path | None
) -> tuple[str | None, frozenset[str], frozenset[str]]:
    """The name, punctuation tags and categories of the profile given or told from `gold`, or else EVALB's."""
    scheme = load_profile(profile) if profile else profile_of_trees(gold)
    if scheme is None:
        return None, EVALB_PUNCTUATION, frozenset()
    return scheme.name, scheme.punctuation_tags, scheme.categories


def tree_files(inputs: Inputs, encoding: str | None) -> list[Source]:
    if folder := _folder(inputs):
        return open_sources(folder / TREES)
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
