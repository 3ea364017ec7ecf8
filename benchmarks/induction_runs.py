"""The measurements behind `benchmarks.induction`. Each gives plain data, so that it can be kept as JSON."""

import resource
import statistics
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

from dep2tag.corpora.reading.spelling import with_real_brackets
from dep2tag.induction.chain import Chain, opening, tries_for
from dep2tag.induction.corpus import Corpus
from dep2tag.induction.methods import build_model, sample_derivations, scheme_of
from dep2tag.induction.options import InduceOptions
from dep2tag.induction.sampler import Sampler
from dep2tag.induction.transform import Sample, spine, without_cycles
from dep2tag.learning.checkpoint import Checkpoint
from dep2tag.parsing.model_file import GENERATIVE, Model
from dep2tag.parsing.parser import Parser
from dep2tag.trees.derivation import ADJOIN
from dep2tag.trees.parseval import Counts, score_sentence
from dep2tag.trees.phrase import Tree
from dep2tag.trees.shapes import side_of
from dep2tag.trees.template import Kind, Node, Template

SHORT = 40


def start_sweeps(options: InduceOptions) -> int:
    return scheme_of(InduceOptions("tag", options.sweeps)).tsg_sweeps


def sampled(corpus: Corpus, options: InduceOptions, state: Path, start: Path | None) -> dict:
    """Run a chain, and leave it at `state` for the methods that share it.

    Until adjunction starts, all blocked samplers make the same sweeps. `start` has those, as a TSG's chain.
    """
    checkpoint, scheme, began = Checkpoint(state), scheme_of(options), time.process_time()
    if start and not checkpoint.load():
        sampler = opening(corpus.flat, scheme, options.seed) if scheme.adjunction else None
        shared = InduceOptions("tsg", start_sweeps(options), seed=options.seed)
        if not (sampler and (sampler.adjoins or tries_for(corpus.flat) > 1)):
            sampler = sample_derivations(corpus, shared, Checkpoint(start)).sampler
        checkpoint.save(Chain(sampler).state())
    chain = sample_derivations(corpus, options, checkpoint)
    sample = chain.sampler.sample()
    return {
        "seconds": time.process_time() - began,
        "log_likelihood": chain.sampler.log_likelihoods[-1],
        "initial": len(sample.initial),
        "auxiliary": len(sample.auxiliary()),
        "dropped": sample.adjunctions.total() - without_cycles(sample).adjunctions.total(),
        "adjunctions": [
            {"count": count, "on_spine": bool(spine(site)), **described(Template(tree))}
            for (site, tree), count in sample.adjunctions.items()
        ],
    }


def evaluated(corpus: Corpus, options: InduceOptions, state: Path, dev: list[Tree]) -> dict:
    sample, start = Sample(), time.process_time()
    if options.method != "pcfg":
        chain = sample_derivations(corpus, options, Checkpoint(state))
        sample = Chain(chain.sampler, chain.kept[-len(options.sampled_sweeps) :]).pooled()
    grammar, weights, about = build_model(corpus, sample, options)
    model = Model(grammar, {GENERATIVE: weights.to_part()}, about)
    return {
        "build_seconds": time.process_time() - start,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        "templates": len(model.grammar.templates),
        "rules": goodman_rules(model),
        **parsed(model, dev),
    }


def parsed(model: Model, dev: list[Tree]) -> dict:
    parser = Parser(model)
    parser.parse(dev[0].words()[:1])  # kernels and tables are made on first use
    every, short, fallbacks, seconds = Counts(), Counts(), 0, []
    used: Counter[tuple[str, bool]] = Counter()
    for gold in dev:
        words = [with_real_brackets(word) for word in gold.words()]
        start = time.process_time()
        result = parser.parse(words)
        seconds.append((len(words), time.process_time() - start))
        counts = score_sentence(gold, result.tree)
        every += counts
        short += counts if len(words) <= SHORT else Counts()
        fallbacks += result.derivation.fallback
        steps = result.derivation.etrees
        for step in steps:
            if step.operation == ADJOIN and not result.derivation.fallback:
                used[
                    step.template, result.templates[steps[step.parent].template].is_on_spine(step.address)
                ] += 1
    return {
        "f1": every.f1,
        "f1_short": short.f1,
        "fallbacks": fallbacks,
        "seconds": seconds,
        "adjunctions": [
            {"count": count, "on_spine": on_spine, **described(model.grammar.templates[name])}
            for (name, on_spine), count in used.items()
        ],
    }


def described(auxiliary: Template) -> dict:
    """`side` is where its words go. A word is fixed, so `lexical` trees have one, and `full` ones no slot."""
    kinds = {node.kind for node in auxiliary.nodes.values()}
    return {
        "text": auxiliary.text,
        "label": "@" * auxiliary.root.added + auxiliary.root.symbol,
        "side": side_of(auxiliary).name,
        "sister": auxiliary.root.added,
        "lexical": Kind.WORD in kinds,
        "full": Kind.WORD in kinds and Kind.SLOT not in kinds,
        "depth": _depth(auxiliary.root),
    }


def _depth(node: Node) -> int:
    return 1 + max(map(_depth, node.children)) if node.children else 0


def goodman_rules(model: Model) -> int:
    """One rule for each etree and each distinct subtree inside one, and one for each word of a `(TAG <>)`."""
    templates = model.grammar.templates.values()
    inner = {node for template in templates for node in list(template.nodes.values())[1:] if node.children}
    return len(templates) + len(inner) + len(model.grammar.lexicon)


def scaling(corpus: Corpus, options: InduceOptions) -> dict:
    """CPU seconds a sweep, on all the trees and on the average tenth. They take turns, so noise hits both."""
    scheme = replace(scheme_of(options), tsg_sweeps=0)
    corpora = {"tenth": [Corpus(corpus.trees[first::10]) for first in range(10)], "all": [corpus]}
    samplers = {
        name: [Sampler(part.flat, scheme, options.seed) for part in parts] for name, parts in corpora.items()
    }
    seconds: dict[str, list[float]] = {name: [] for name in samplers}
    for _ in range(25):
        for name, group in samplers.items():
            start = time.process_time()
            for sampler in group:
                sampler.sweep()
            seconds[name].append((time.process_time() - start) / len(group))
    return {name: statistics.median(times[5:]) for name, times in seconds.items()}
