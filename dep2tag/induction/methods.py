"""The five methods: from prepared trees to a model."""

from dataclasses import asdict, replace
from typing import Any, NamedTuple

import msgspec

from dep2tag.induction.chain import Chain, run_chain
from dep2tag.induction.corpus import Corpus
from dep2tag.induction.expansion import expand, is_recursive
from dep2tag.induction.grammars import build_grammar, rounded
from dep2tag.induction.options import InduceOptions
from dep2tag.induction.sampler import Scheme
from dep2tag.induction.transform import Sample, to_tsg
from dep2tag.learning.checkpoint import NO_CHECKPOINT, Checkpoint
from dep2tag.ostag.em import Estimation
from dep2tag.ostag.model import GenerativeModel, Observation
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.phrase import Tree
from dep2tag.trees.template import Kind, Node
from dep2tag.workers import Workers

BACKOFF = 0.03  # each context-free rule joins the sampled etrees, with this share of its count
DISCOUNT = 0.6  # of each auxiliary tree's count at each Goodman index
EXPANSION = 0.3  # the share of an etree's count that the trees taken from it start EM with
RECURSION = 0.1  # the share that a recursive initial tree starts with, or EM would leave its twin unused
# The weights of the starting counts in EM. From 0.25 up, a word seen twice would no longer count as rare.
TREE_PRIOR, WORD_PRIOR = 0.3, 0.1


def scheme_of(options: InduceOptions) -> Scheme:
    adjunction = options.method == "tag"
    return Scheme(adjunction, adjunction and options.spine, options.gibbs, tsg_sweeps=2 * options.sweeps // 3)


def sample_derivations(
    corpus: Corpus,
    options: InduceOptions,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    progress: Progress = SILENT,
) -> Chain:
    scheme, samples = scheme_of(options), options.sampled_sweeps
    return run_chain(corpus.flat, scheme, options.seed, options.sweeps, samples, checkpoint, progress)


def grammar_for(method: str, corpus: Corpus, sample: Sample) -> Grammar:
    if method == "pcfg":
        return build_grammar(corpus, {}, backoff=1.0)
    etrees = to_tsg(sample, DISCOUNT)
    if method in ("tsg-expanded", "ostag"):
        auxiliary, remainders = expand(etrees)
        for etree, count in remainders.items():
            etrees[etree] = etrees.get(etree, 0) + EXPANSION * count
        if method == "ostag":
            etrees |= {etree: RECURSION * count for etree, count in etrees.items() if is_recursive(etree)}
            etrees |= {etree: EXPANSION * count for etree, count in auxiliary.items()}
    return build_grammar(corpus, etrees, BACKOFF)


class Induced(NamedTuple):
    grammar: Grammar
    weights: GenerativeModel
    about: dict[str, Any]


def build_model(
    corpus: Corpus,
    sample: Sample,
    options: InduceOptions,
    checkpoint: Checkpoint = NO_CHECKPOINT,
    progress: Progress = SILENT,
    jobs: int | None = 1,
) -> Induced:
    """The method's grammar, with its weights from EM on the corpus's trees."""
    grammar = grammar_for(options.method, corpus, sample)
    generative = GenerativeModel.from_grammar(grammar, options.settings())
    about = {"command": "induce", "options": asdict(options), "sentences": len(corpus.trees)}
    if options.em_passes:
        trees = [Observation(tree=_as_tree(tree), derived=True) for tree in corpus.trees]
        prior = replace(generative.counts * WORD_PRIOR, parameters=generative.counts.parameters * TREE_PRIOR)
        estimation = Estimation(trees, prior=prior, workers=Workers(jobs), progress=progress)
        generative, history = estimation.run(generative, options.em_passes, checkpoint)
        about["em"] = msgspec.to_builtins(history)
        uses = generative.tree_counts()
        grammar = replace(grammar, counts={name: rounded(uses[name]) for name in grammar.templates})
    return Induced(grammar, generative, about)


def _as_tree(node: Node) -> Tree:
    children = [child.category if child.kind == Kind.WORD else _as_tree(child) for child in node.children]
    return Tree(node.symbol, children, added=node.added)
