import json
import random

import pytest

from dep2tag.errors import Dep2tagError
from dep2tag.induction.corpus import read_corpus
from dep2tag.induction.heads import read_head_table
from dep2tag.induction.methods import sample_derivations
from dep2tag.induction.options import METHODS, InduceOptions
from dep2tag.induction.transform import to_tsg
from dep2tag.parsing.induce_job import induce_model
from dep2tag.parsing.model_file import load_model
from dep2tag.parsing.parser import Parser
from dep2tag.progress import Progress
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.template import Kind

HOSTS, WRAPPERS = "abcdefgh", "xyz"


def wrapped(host, wrappers):
    """Words and tree from `(S a_i (T a_i a_i) a_i)` and `(T b_j T* b_j)`, after Swanson et al.'s Figure 4."""
    middle = f"(T (M {host}) (M {host}))"
    for word in wrappers:
        middle = f"(T (L {word}) {middle} (R {word}))"
    return [host, *wrappers[::-1], host, host, *wrappers, host], f"(S (A {host}) {middle} (Z {host}))"


@pytest.fixture(scope="module")
def treebank(tmp_path_factory):
    chance = random.Random(0)
    depths = chance.choices([0, 1, 2, 3], [7, 1, 1, 1], k=200)
    trees = [wrapped(chance.choice(HOSTS), chance.choices(WRAPPERS, k=depth))[1] for depth in depths]
    path = tmp_path_factory.mktemp("treebank") / "trees.mrg"
    path.write_text("\n".join(trees))
    return path


def options_for(method, **others):
    return InduceOptions(method, None if method == "pcfg" else 60, **others)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_writes_a_model_that_parses_and_its_grammar(method, treebank, tmp_path):
    induce_model([treebank], tmp_path / "model", options_for(method), jobs=1)
    model = load_model(tmp_path / "model")
    assert parse_grammar((tmp_path / "model.tag").read_text()).counts == model.grammar.counts
    words, expected = wrapped("b", "x")
    parsed = Parser(model).parse(words)
    assert (str(parsed.tree), parsed.derivation.fallback) == (expected, False)
    unknown = Parser(model).parse(["new", *words[1:]])
    assert (unknown.tree.words()[0], unknown.derivation.fallback) == ("new", False)


def layers_wrapped(parsed):
    """How many pairs of words come from auxiliary trees, or from their copies at a Goodman index."""
    layers = 0
    for step in parsed.derivation.etrees:
        template = parsed.templates[step.template]
        leaves = [node for node in template.nodes.values() if not node.children]
        middle = leaves[len(leaves) // 2]
        if middle.kind == Kind.FOOT or ("#" in middle.refinement and middle.category in ("NP", "T")):
            layers += len(leaves) // 2
    return layers


def quoted(verb, subject, quotes):
    """Each verb has its own noun, and `(NP « NP* »)` may come between them."""
    noun = f"(NP (D the) (N n{verb}))"
    for _ in range(quotes):
        noun = f"(NP (L «) {noun} (R »))"
    words = ["a", subject, f"v{verb}", *"«" * quotes, "the", f"n{verb}", *"»" * quotes]
    return words, f"(S (NP (D a) (N {subject})) (VP (V v{verb}) {noun}))"


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("method", "spine"), [("ostag", False), ("tag", False), ("tag", True)])
def test_a_wrapping_tree_is_learnt_and_used(method, spine, seed, tmp_path):
    chance, path = random.Random(seed), tmp_path / "trees.mrg"
    depths = chance.choices([0, 1, 2], [13, 5, 2], k=300)
    path.write_text("\n".join(quoted(chance.randrange(10), chance.choice("xyz"), each)[1] for each in depths))
    options = InduceOptions(method, 100, spine=spine, seed=seed)
    parser = Parser(induce_model([path], tmp_path / "model", options, jobs=1))
    sentences = [quoted(verb, "x", 5) for verb in range(10)]  # deeper than any that was seen
    parses = [parser.parse(words) for words, _ in sentences]
    assert [str(parsed.tree) for parsed in parses] == [expected for _, expected in sentences]
    # A host may be cached with its first layers, and the sampler may miss one verb's link to its noun.
    assert sum(layers_wrapped(parsed) >= 3 for parsed in parses) >= 8


def test_a_tree_may_wrap_a_tag_that_is_also_a_phrase(tmp_path):
    def nested(host, depth):
        return f"(S (A {host}) {'(T (L x) ' * depth}(T {host}){' (R x))' * depth} (Z {host}))"

    chance, path = random.Random(0), tmp_path / "trees.mrg"
    depths = chance.choices([0, 1, 2], [13, 5, 2], k=300)
    path.write_text("\n".join(nested(chance.choice(HOSTS), depth) for depth in depths))
    parser = Parser(induce_model([path], tmp_path / "model", options_for("tag"), jobs=1))
    parses = [parser.parse([host, *"xxxx", host, *"xxxx", host]) for host in HOSTS]
    assert [str(parsed.tree) for parsed in parses] == [nested(host, 4) for host in HOSTS]
    assert all(layers_wrapped(parsed) >= 3 for parsed in parses)


@pytest.mark.parametrize("spine", [False, True])
@pytest.mark.parametrize("adjunction", ["symbol", "child", "node"])
def test_each_adjunction_model_is_trained_and_kept(adjunction, spine, treebank, tmp_path):
    options = options_for("ostag", adjunction=adjunction, spine=spine)
    induce_model([treebank], tmp_path / "model", options, jobs=1)
    parser = Parser(load_model(tmp_path / "model"))
    settings = parser.generative.settings
    assert (settings.adjunction, settings.spine_adjunctions) == (adjunction, int(spine))
    fits = [fit["log_likelihood"] for fit in parser.source.about["em"]["train"]]
    assert fits[0] < fits[-1]
    words, expected = wrapped("d", "zyx")
    assert str(parser.parse(words).tree) == expected


@pytest.mark.parametrize(
    ("options", "sweeps"),
    [
        (InduceOptions("tsg"), [400]),
        (InduceOptions("tag"), [400, 390, 380, 370, 360, 350, 340, 330, 320, 310]),
        (InduceOptions("tag", 13), [13, 12, 11]),
        (InduceOptions("tag", 1), [1]),
        (InduceOptions("ostag", 100, samples=3), [100, 92, 84]),
    ],
)
def test_samples_come_from_the_last_quarter(options, sweeps):
    assert list(options.sampled_sweeps) == sweeps


def test_an_averaged_grammar_has_the_mean_of_its_sweeps_counts(treebank):
    corpus = read_corpus([treebank], read_head_table())
    chain = sample_derivations(corpus, InduceOptions("tsg", 8, samples=2))
    seventh, eighth = (sample_derivations(corpus, InduceOptions("tsg", n)).pooled().initial for n in (7, 8))
    assert seventh != eighth
    assert to_tsg(chain.pooled()) == {etree: count / 2 for etree, count in (seventh + eighth).items()}


class Killed(Exception):
    pass


class KilledAt(Progress):
    def __init__(self, message):
        self.message, self.notes = message, []

    def note(self, message):
        self.notes.append(message)
        if message.startswith(self.message):
            raise Killed


@pytest.mark.parametrize(
    ("method", "message"), [("tag", "sweep 50"), ("tag", "sweep 60"), ("ostag", "EM iteration 2")]
)
def test_a_killed_run_resumes_and_gives_the_same_bytes(method, message, treebank, tmp_path):
    options = options_for(method, seed=3)
    induce_model([treebank], tmp_path / "whole", options, jobs=1)
    with pytest.raises(Killed):
        induce_model([treebank], tmp_path / "killed", options, jobs=1, progress=KilledAt(message))
    assert not (tmp_path / "killed").exists()
    resumed = KilledAt("sweep 30")
    induce_model([treebank], tmp_path / "killed", options, jobs=1, progress=resumed)
    assert (tmp_path / "killed").read_bytes() == (tmp_path / "whole").read_bytes()
    assert not list(tmp_path.glob("*checkpoint*"))
    other = induce_model([treebank], tmp_path / "other", options_for(method, seed=4), jobs=1)
    assert other.about["log_likelihoods"] != load_model(tmp_path / "whole").about["log_likelihoods"]


def test_parse_check_and_train_take_an_induced_model(run, treebank, tmp_path):
    model, text = tmp_path / "model", tmp_path / "text.txt"
    words, expected = wrapped("c", "xyzx")
    text.write_text(" ".join(words))
    shown = run("induce", treebank, "--method", "ostag", "--iterations", 20, "-j", 1, "-o", model).stderr
    assert "sweep 20 of 20: log likelihood -" in shown
    run("check", model)
    run("train", model, "--trees", treebank, "--iterations", 1, "-j", 1, "-o", tmp_path / "trained")
    run("parse", tmp_path / "trained", text, "-j", 1, "-o", tmp_path / "parsed")
    assert (tmp_path / "parsed" / "trees.mrg").read_text() == expected + "\n"
    assert json.loads((tmp_path / "parsed" / "report.json").read_text())["fallbacks"] == 0


def test_a_model_without_links_does_not_promise_heads(run, treebank, tmp_path):
    induce_model([treebank], tmp_path / "model", options_for("pcfg"))
    rows = [f"{number}\ta\t_\t_\t_\t_\t{number - 1}\tdep\t_\t_\n" for number in range(1, 5)]
    (tmp_path / "text.conllu").write_text("".join(rows) + "\n")
    shown = run(
        "parse", tmp_path / "model", tmp_path / "text.conllu", "-j", 1, "-o", tmp_path / "parsed"
    ).stderr
    assert "Parsed 1 of 1" in shown
    assert "ParsedHead" not in shown + (tmp_path / "parsed" / "supertags.conllu").read_text()


def test_a_folders_derivations_give_the_heads(tmp_path):
    (tmp_path / "grammar.tag").write_text("in 1 (IN <>)\nbox 1 (PP IN! (NN <>))\n")
    etrees = [
        {"template": "box", "anchor": 2, "operation": "root"},
        {"template": "in", "anchor": 1, "operation": "substitute", "parent": 0, "address": "1"},
    ]
    derivation = {"version": 1, "id": "1", "words": ["in", "boxes"], "etrees": etrees}
    (tmp_path / "derivations.jsonl").write_text(json.dumps(derivation))
    (tree,) = read_corpus([tmp_path], read_head_table()).trees
    assert tree.children[0].symbol == "PP^NN"


def test_trees_that_cannot_be_used_are_named(tmp_path):
    path, notes = tmp_path / "trees.mrg", KilledAt("never")
    path.write_text(
        "(S (A -LRB-))\n(S (-NONE- *))\n(S " + "(A a)" * 301 + ")\n" + "(S " * 2000 + "a" + ")" * 2000
    )
    corpus = read_corpus([path], read_head_table(), progress=notes)
    assert (corpus.tagged_words, corpus.skipped) == ({("A", "("): 1}, 3)
    assert [note.split(":")[1] for note in notes.notes] == ["2", "3", "4"]
    with pytest.raises(Dep2tagError, match="trees.mrg:2: the tree has no words"):
        read_corpus([path], read_head_table(), strict=True)


def test_a_users_file_is_not_replaced_by_the_grammar(treebank, tmp_path):
    (tmp_path / "model.tag").write_text("notes")
    with pytest.raises(Dep2tagError, match="model.tag: exists"):
        induce_model([treebank], tmp_path / "model", options_for("pcfg"))


@pytest.mark.parametrize(
    "options",
    [
        {"method": "dop"},
        {"method": "tsg", "spine": True},
        {"adjunction": "x"},
        {"iterations": 0},
        {"iterations": 20, "samples": 6},
        {"method": "pcfg", "samples": 1},
    ],
)
def test_options_that_mean_nothing_are_refused(options):
    with pytest.raises(Dep2tagError):
        InduceOptions(**options)
