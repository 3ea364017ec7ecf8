import io
import itertools
import math
from collections import defaultdict

import nltk
import pytest
from pytest import approx

from dep2tag.errors import Dep2tagError
from dep2tag.ostag.model import GenerativeModel
from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.ostag.reduction.compact_cfg import START, Word, compact_cfg, write_cfg
from dep2tag.tag.parser import parse_full_tag
from dep2tag.trees.derivation import Step
from dep2tag.trees.grammar import parse_grammar
from tests.ostag.plain_reduction import Parse, derivation_of, parse_of, reduce_to_cfg
from tests.tag.enumeration import enumerate_sentences, shape
from tests.trees.grammars import FIGURE_3, random_grammar

# Section 3.1. The paper numbers the foot 1, not counting the word before it; here it is 2.
SECTION_3_1 = """
1 alpha_0 -> alpha_1 alpha_2
1 alpha_1 -> x
1 alpha_2 -> y
3 alpha_1 -> beta_0(alpha_1)
3 alpha_1 -> gamma_0(alpha_1)
3 alpha_2 -> beta_0(alpha_2)
3 alpha_2 -> gamma_0(alpha_2)
2 beta_0(alpha_1) -> a beta_2(alpha_1) a
2 beta_0(alpha_2) -> a beta_2(alpha_2) a
4 beta_2(alpha_1) -> alpha_1
4 beta_2(alpha_2) -> alpha_2
2 gamma_0(alpha_1) -> b gamma_2(alpha_1) b
2 gamma_0(alpha_2) -> b gamma_2(alpha_2) b
4 gamma_2(alpha_1) -> alpha_1
4 gamma_2(alpha_2) -> alpha_2
""".strip().split("\n")


def parses(cfg, length):
    """Each parse of up to `length` words, with its words."""
    rules = defaultdict(list)
    for rule in cfg.rules:
        rules[rule.left].append(rule.right)
    least = defaultdict(lambda: math.inf)
    for rule in cfg.rules * 12:
        size = sum(1 if isinstance(part, str) else least[part] for part in rule.right)
        least[rule.left] = min(least[rule.left], size)

    def sequences(parts, budget):
        if not parts:
            yield [], ()
        elif isinstance(parts[0], str):
            yield from (
                ([parts[0], *rest], (parts[0], *words)) for rest, words in sequences(parts[1:], budget - 1)
            )
        else:
            reserved = sum(1 if isinstance(part, str) else least[part] for part in parts[1:])
            for first, words in expand(parts[0], budget - reserved):
                yield from (
                    ([first, *rest], words + more) for rest, more in sequences(parts[1:], budget - len(words))
                )

    def expand(symbol, budget):
        for right in rules[symbol]:
            if sum(1 if isinstance(part, str) else least[part] for part in right) <= budget:
                yield from ((Parse(symbol, children), words) for children, words in sequences(right, budget))

    return [found for start in cfg.starts for found in expand(start, length)]


def strings(alphabet, longest):
    return [text for length in range(longest + 1) for text in itertools.product(alphabet, repeat=length)]


def ostag(grammar):
    return GenerativeModel.from_grammar(grammar, Settings(adjunction="symbol"), smoothing=0)


def test_figure_3_gives_the_fifteen_rules_of_section_3_1():
    rules = reduce_to_cfg(parse_grammar(FIGURE_3)).rules
    assert len(rules) == 15
    assert sorted(f"{rule.type} {rule}" for rule in rules) == sorted(SECTION_3_1)


def test_figure_3_accepts_just_its_language_up_to_ten_words():
    pairs = itertools.product(strings("ab", 4), repeat=2)
    language = [(*one, "x", *one[::-1], *two, "y", *two[::-1]) for one, two in pairs if len(one + two) <= 4]
    found = [words for _, words in parses(reduce_to_cfg(parse_grammar(FIGURE_3)), 10)]
    assert sorted(found) == sorted(language)


@pytest.mark.parametrize(("k", "m"), [(1, 1), (2, 3), (4, 2)])
def test_figure_4_needs_k_plus_m_trees_where_the_cfg_has_k_times_m_rules(k, m):
    outer, inner = [f"a{number}" for number in range(k)], [f"b{number}" for number in range(m)]
    lines = [f"{word} (S {word} (T {word}) {word})" for word in outer] + [
        f"{word} (T {word} T* {word})" for word in inner
    ]

    def language(lines):
        return {
            words for _, words in parses(reduce_to_cfg(parse_grammar(["start S", "other (X x)", *lines])), 7)
        }

    palindromes = {
        (word, *middle, word, *middle[::-1], word) for word in outer for middle in strings(inner, 2)
    }
    assert language(lines) == palindromes
    assert all(language(fewer) < palindromes for fewer in itertools.combinations(lines, k + m - 1))
    assert sum(rule.type == 2 for rule in reduce_to_cfg(parse_grammar(lines)).rules) == k * m


@pytest.mark.parametrize("seed", range(12))
def test_parses_and_derivations_go_one_to_one(seed):
    grammar = random_grammar(seed)
    found = []
    for parse, words in parses(reduce_to_cfg(grammar), 3):
        steps = derivation_of(parse, grammar)
        assert parse_of(steps, words, grammar) == parse
        found.append((words, shape(steps)))
    sentences = enumerate_sentences(ostag(grammar), 3)
    assert found
    assert sorted(found) == sorted((words, tree) for words, trees in sentences.items() for tree in trees)


def test_a_parse_gives_anchors_addresses_and_order():
    grammar = parse_grammar(
        "verb (S NP! (V <>))\nnoun (NP (N <>))\nthe (NP (D the) NP*)\nold (NP (A <>) NP*)\n"
        "word verb sleep\nword noun dogs\nword old old"
    )
    parse = next(parse for parse, words in parses(reduce_to_cfg(grammar), 4) if words[:2] == ("the", "old"))
    assert derivation_of(parse, grammar) == [
        Step("verb", 4, "root"),
        Step("noun", 3, "substitute", 0, "1"),
        Step("the", 1, "adjoin", 1, "0", 1),
        Step("old", 2, "adjoin", 1, "0", 0),
    ]


def test_adjunction_on_a_spine_has_no_parse():
    grammar = parse_grammar("initial (S x)\ndeep (S a (S S*))")
    steps = [Step("initial", 0, "root"), Step("deep", 0, "adjoin", 0, "0"), Step("deep", 0, "adjoin", 1, "2")]
    with pytest.raises(Dep2tagError, match="on a spine"):
        parse_of(steps, ["a", "a", "x"], grammar)


def string_probabilities(rules, length):
    table = defaultdict(dict)
    for _ in range(100):
        before = dict(table)
        for left, expansions in rules.items():
            sums = defaultdict(float)
            for right, weight in expansions.items():
                partial = [((), weight)]
                for part in right:
                    options = {(part.text,): 1} if isinstance(part, Word) else table[part]
                    partial = [
                        (words + more, chance * factor)
                        for words, chance in partial
                        for more, factor in options.items()
                        if len(words + more) <= length
                    ]
                for words, chance in partial:
                    sums[words] += chance
            table[left] = dict(sums)
        if table == before:
            break
    return table[START]


@pytest.mark.parametrize("seed", range(12))
def test_the_compact_cfg_gives_each_sentence_the_grammars_probability(seed):
    grammar = random_grammar(seed)
    found, model = string_probabilities(compact_cfg(grammar), 4), ostag(grammar)
    for words in strings("ab", 4):
        assert found.get(words, 0) == approx(math.exp(parse_full_tag(model, words, prune=False)[1]), rel=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_nltk_reads_back_the_rules_that_were_written(seed):
    grammar, stream = random_grammar(seed), io.BytesIO()
    write_cfg(grammar, stream, probabilities=True)
    loaded = defaultdict(dict)
    for rule in nltk.PCFG.fromstring(stream.getvalue().decode()).productions():
        right = tuple(Word(part) if isinstance(part, str) else part.symbol() for part in rule.rhs())
        loaded[rule.lhs().symbol()][right] = rule.prob()
    assert loaded == compact_cfg(grammar)


def test_left_and_right_trees_are_not_paired_with_sites():
    initials = [f"clause{number} (S (VP verb{number}))" for number in range(30)]
    auxiliaries = [f"adverb{number} (VP adverb{number} VP*)" for number in range(30)]
    grammar = parse_grammar(initials + auxiliaries)
    assert len(reduce_to_cfg(grammar).rules) == 60 + 3 * 30 * 30
    assert sum(map(len, compact_cfg(grammar).values())) == 1 + 3 * 30 + 30


def test_a_closed_root_takes_no_modifier_in_the_compact_cfg():
    grammar = parse_grammar("open (S x)\nclosed (S[NA] y)\nleft (S a S*)")
    assert string_probabilities(compact_cfg(grammar), 2).keys() == {("x",), ("y",), ("a", "x")}


def test_too_many_pairs_are_refused():
    initials = [f"clause{number} (S (T word{number}))" for number in range(800)]
    auxiliaries = [f"around{number} (T word{number} T* x)" for number in range(800)]
    with pytest.raises(Dep2tagError, match="--min-count"):
        compact_cfg(parse_grammar(initials + auxiliaries))
