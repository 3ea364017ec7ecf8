"""From counted etrees to a grammar that can parse new sentences."""

from collections import Counter
from collections.abc import Mapping

from dep2tag.induction.corpus import Corpus
from dep2tag.induction.transform import Sample
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.template import ANCHOR, Kind, Node, Template


def build_grammar(corpus: Corpus, etrees: Mapping[Node, float], backoff: float = 0.0) -> Grammar:
    """The etrees, and each context-free rule with `backoff` times its count in the treebank.

    A word that is an etree by itself goes into the lexicon of its tag's `(TAG <>)`. So do the rare words,
    from which the model learns its unknown-word classes.
    """
    counts: dict[Node, float] = {}
    alone: dict[tuple[str, str], float] = {}
    rules = {rule: backoff * count for rule, count in corpus.flat.rule_counts().items()} if backoff else {}
    for etree, count in [*etrees.items(), *rules.items()]:
        leaf = etree.children[0]
        if leaf.kind == Kind.WORD and not etree.refinement:
            alone[etree.category, leaf.category] = alone.get((etree.category, leaf.category), 0) + count
        elif leaf.kind != Kind.ANCHOR:
            counts[etree] = counts.get(etree, 0) + count
    alone |= {pair: count for pair, count in corpus.tagged_words.items() if pair[1] in corpus.rare}
    grammar = Grammar(starts=dict(Counter(tree.symbol for tree in corpus.trees)))
    for etree, count in counts.items():
        grammar.add(Template(etree), count)
    tags = {tag: Template(Node(Kind.INNER, tag, (ANCHOR,))) for tag, _ in alone}
    for (tag, word), count in alone.items():
        grammar.add(tags[tag], count)
        grammar.lexicon[tags[tag].name, word] = rounded(count)
    grammar.counts = {name: rounded(count) for name, count in grammar.counts.items()}
    return grammar


def rounded(count: float) -> float:
    """Short enough to read in the grammar's text."""
    return float(f"{count:.7g}")


def sampled_tag(corpus: Corpus, sample: Sample) -> Grammar:
    """The TAG as it was sampled, before its adjunctions are refined."""
    etrees = sample.initial + sample.auxiliary()
    return build_grammar(corpus, {etree: count / sample.sweeps for etree, count in etrees.items()})
