import math

import numpy as np
import pytest
from pytest import approx

from dep2tag.ostag.model import GenerativeModel
from dep2tag.ostag.probabilities.settings import Settings
from dep2tag.output import Output
from dep2tag.parsing.check_job import check
from dep2tag.parsing.model_file import GENERATIVE, Model
from dep2tag.tag.checks.report import check_grammar, check_model
from dep2tag.tag.weights import full_tag_weights
from dep2tag.trees.grammar import parse_grammar
from tests.trees.grammars import COUNTING, FIGURE_3, JOSHI_SARKAR, random_grammar


def checked(text):
    return check_grammar(parse_grammar(text))


def faults(text):
    return [f"{fault.line}: {fault.reason}" for fault in checked(text).faults]


def test_joshi_and_sarkars_grammar_is_inconsistent():
    report = checked(JOSHI_SARKAR)
    assert round(report.spectral_radius, 4) == 1.4036
    assert not report.consistent
    assert [(fault.line, "beta" in fault.reason) for fault in report.faults] == [(3, True)]


@pytest.mark.parametrize(("branching", "consistent"), [(0.4, True), (0.5, True), (0.6, False)])
def test_binary_branching_is_consistent_up_to_a_half(branching, consistent):
    report = checked(f"pair {branching} (S S! S!)\nleaf {1 - branching} (S x)")
    assert report.spectral_radius == approx(math.sqrt(2 * branching))
    assert (report.consistent, not report.faults) == (consistent, consistent)


def test_growth_that_cannot_be_reached_does_not_count():
    report = checked("clause (S x)\npair 9 (X X! X!)\nleaf 1 (X x)")
    assert (report.spectral_radius, report.consistent) == (0, True)
    assert [fault.line for fault in report.faults] == [2, 3]


@pytest.mark.parametrize("step", [1, 7])
def test_large_cycles_of_symbols(step):
    lines = [
        f"pair{at} 1 (X{at} X{(at + 1) % 320}! X{(at + step) % 320}!)\nleaf{at} 3 (X{at} x)"
        for at in range(320)
    ]
    assert checked("\n".join(lines)).spectral_radius == approx(math.sqrt(0.5))


def plain_radius(weights, levels):
    """From the whole matrix of trees, with each pile summed term by term."""
    templates = weights.grammar.templates
    types = [(name, level) for name, tree in templates.items() for level in range(levels if tree.foot else 1)]
    matrix = np.zeros((len(types), len(types)))
    for row, (host, level) in enumerate(types):
        for address in templates[host].slots:
            for name in templates:
                matrix[row, types.index((name, 0))] += weights.substitution(host, address, name)
        auxiliaries = [name for name, tree in templates.items() if tree.foot]
        for address in templates[host].children:
            chances = {None: 1.0}
            while sum(chances.values()) > 1e-10:
                chances = {
                    name: sum(
                        chance * weights.adjoin(host, address, name, last, level)
                        for last, chance in chances.items()
                    )
                    for name in auxiliaries
                }
                for name, chance in chances.items():
                    matrix[row, types.index((name, weights.level_of(host, address, level)))] += chance
    reached = np.array([not templates[name].foot and weights.start(name) > 0 for name, _ in types])
    for _ in types:
        reached |= reached @ matrix > 0
    return math.sqrt(np.abs(np.linalg.eigvals(matrix[reached][:, reached])).max())


@pytest.mark.parametrize("seed", range(6))
def test_the_radius_equals_that_of_the_whole_matrix(seed):
    grammar = random_grammar(seed, one_adjunction=seed % 2)
    assert check_grammar(grammar).spectral_radius == approx(
        plain_radius(full_tag_weights(grammar), 1), abs=1e-4
    )
    model = GenerativeModel.from_grammar(grammar, Settings("node", spine_adjunctions=2, contexts=True))
    assert check_model(model).spectral_radius == approx(plain_radius(model, 3), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a (S x)\nb (NP y)", ["2: b cannot be reached: NP is neither"]),
        ("a (S[NA] x)\nb (S y S*)", ["2: b cannot be reached: no tree"]),
        ("a (S NP! x)", ["1: a cannot be finished: no initial tree fits its slot NP! at 1"]),
        (
            "a (S NP!)\nb (NP x NP!)",
            ["1: a cannot be finished", "2: b cannot be finished: no initial tree that can"],
        ),
        ("a 1 (S x S!)\nb 0 (S x)", ["1: a cannot be finished"]),
        (
            "a (S x)\nb (S S* y)\nadjoin a 0 b 1\nadjoin b 0 b 1",
            ["1: a cannot be finished: a tree must", "2: b cannot"],
        ),
        ("a (S x)\nstart S\nstart Q", ["3: no initial tree has the start symbol Q"]),
        ("a (S x)\nstart Q", ["1: a cannot be reached", "2: no initial tree has"]),
        ("a 0.5 (S x)\nb 0.3 (S y)", ["1: the weights of the initial trees for S sum to 0.8"]),
        ("a (S <>)\nword a x 0.7\nword a y 0.7", ["2: the weights of the words of a sum to 1.4"]),
        ("a (S x)\nstart S 0.5", ["2: the weights of the start symbols sum to 0.5"]),
        (
            "a (S x)\nb (S S* y)\nadjoin a 0 b 0.3",
            ["3: the weights of adjunction at 0 of a sum to 0.3, not to one; add"],
        ),
        ("a 5 (S x)\nb 3 (S y)\nc 1 (S z)", []),
        ("a 1 (S x)\nb 1 (S y)", []),
        ("a 2.5 (S X!)\nb 0.25 (X y)", []),
        ("a 20 (S X!)\nb 0.25 (X y)", ["2: the weights of the initial trees for X sum to 0.25"]),
        ("a 0.333 (S x)\nb 0.333 (S y)\nc 0.333 (S z)", []),
        ("a 1 (S x)\nb 0 (S Y!)", []),
    ],
)
def test_faults_are_named_with_their_lines(text, expected):
    found = faults(text)
    assert len(found) == len(expected), found
    assert all(map(str.startswith, found, expected)), found


@pytest.mark.parametrize(
    ("text", "formalism"),
    [
        ("a (S x)\nleft (S y S*)\nright (S S* y)", "TIG and OSTAG"),
        (FIGURE_3, "OSTAG"),
        (JOSHI_SARKAR, "TIG"),
        (COUNTING, "full TAG"),
        ("a (S x)\nleft (S y (S S*))\nright (S S* y)", "full TAG"),
        ("a (S x)\nleft (S y (S[NA] S*))\nright (S S* y)", "TIG and OSTAG"),
        ("a (S x)\naround (S y (X S*) y)", "OSTAG"),
        ("a (S (T x))\nleft (S y (S S*))\naround (T y T* y)", "OSTAG with TIG's adjunction on spines"),
    ],
)
def test_the_formalism(text, formalism):
    assert checked(text).formalism == formalism


@pytest.mark.parametrize(
    ("levels", "formalism"), [(0, "OSTAG"), (2, "OSTAG with adjunction on spines to level 2")]
)
def test_a_model_is_checked_with_its_own_limits(tmp_path, levels, formalism):
    grammar = parse_grammar("a 5 (S x)\naround (S y (S S*) y)")
    generative = GenerativeModel.from_grammar(grammar, Settings(spine_adjunctions=levels))
    Model(grammar, {GENERATIVE: generative.to_part()}).save(Output(tmp_path / "model"))
    report = check(tmp_path / "model")
    assert (report.formalism, report.consistent, report.faults) == (formalism, True, [])


def test_exit_codes(run, tmp_path):
    file = tmp_path / "grammar.tag"
    file.write_text(FIGURE_3)
    assert "Faults: 0" in run("check", tmp_path).stdout
    file.write_text(JOSHI_SARKAR, encoding="utf-16")
    assert f"{file}:3: inconsistent: the spectral radius is 1.4036" in run("check", file, code=1).stdout
    file.write_text("a (S x)\nb (S (T y)\n")
    assert f"{file}:2: a closing bracket is missing" in run("check", file, code=2).stderr
