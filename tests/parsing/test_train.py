import subprocess
import sys
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dep2tag.corpora.reading.sources import Source
from dep2tag.errors import Dep2tagError
from dep2tag.parsing.model_file import load_model
from dep2tag.parsing.observations import Reader
from dep2tag.parsing.parser import ParseOptions, Parser
from dep2tag.parsing.train_job import TrainOptions, train_model
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.grammar import parse_grammar
from tests.parsing.samples import AMBIGUOUS, ATTACHMENT, QUICK, written

NOUNAL = "(S (NP (N owls)) (VP (V saw) (NP (NP (N mice)) (PP (P with) (NP (N owls))))))"
VERBAL = "(S (NP (N owls)) (VP (VP (V saw) (NP (N mice))) (PP (P with) (NP (N owls)))))"


class Notes(Progress):
    """Keeps the notes, and interrupts the run at the first that starts with `stop_at`."""

    def __init__(self, stop_at="\0"):
        self.lines, self.stop_at = [], stop_at

    def note(self, message):
        self.lines.append(message)
        if message.startswith(self.stop_at):
            raise KeyboardInterrupt


@pytest.fixture
def grammar(tmp_path):
    return written(tmp_path / "grammar.tag", ATTACHMENT)


def test_the_default_model_has_every_part(model):
    assert sorted(load_model(model).parts) == [
        "antecedents",
        "dependencies",
        "generative",
        "lexical",
        "links",
    ]


def test_a_killed_run_resumes_and_gives_the_same_bytes(model, folder, tmp_path, run):
    arguments = [
        "train",
        folder,
        "-o",
        tmp_path / "model",
        "-j",
        2,
        *(f"--{key}={value}" for key, value in QUICK.items()),
    ]
    command = [sys.executable, "-m", "dep2tag", *map(str, arguments)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as process:
        next(line for line in process.stderr if line.startswith("learning"))
        process.kill()
    assert not (tmp_path / "model").exists()
    result = run(*arguments)
    assert "resuming" in result.stderr and "EM iteration 1: log" not in result.stderr
    assert (tmp_path / "model").read_bytes() == model.read_bytes()
    assert list(tmp_path.glob("*checkpoint*")) == []


def test_em_resumes_between_iterations(grammar, tmp_path):
    text = [written(tmp_path / "text", f"{AMBIGUOUS}\nmice with owls saw mice\n")]
    options, notes = TrainOptions(iterations=4), Notes()
    train_model(grammar, tmp_path / "whole", options, text=text)
    with pytest.raises(KeyboardInterrupt):
        train_model(grammar, tmp_path / "resumed", options, text=text, progress=Notes("EM iteration 3"))
    train_model(grammar, tmp_path / "resumed", options, text=text, progress=notes)
    assert [line[:14] for line in notes.lines[1:]] == ["EM iteration 3", "EM iteration 4"]
    assert (tmp_path / "resumed").read_bytes() == (tmp_path / "whole").read_bytes()


@pytest.mark.parametrize("adjunction", ["symbol", "child", "node"])
def test_plain_em_raises_the_likelihood_of_text(grammar, tmp_path, adjunction):
    text = [written(tmp_path / "text", f"{AMBIGUOUS}\nmice with owls saw mice\nowls saw owls\n")]
    options = TrainOptions(adjunction, iterations=5, smoothing=0, prior=0)
    model = train_model(grammar, tmp_path / "model", options, text=text)
    likelihoods = [fit["log_likelihood"] for fit in model.about["em"]["train"]]
    assert likelihoods == sorted(likelihoods) and likelihoods[0] < likelihoods[-1]
    assert Parser(model).generative.settings.adjunction == adjunction


@pytest.mark.parametrize(
    ("kind", "line", "tree"),
    [
        ("brackets", "owls (saw mice) with owls", VERBAL),
        ("brackets", "owls saw (NP mice with owls)", NOUNAL),
        ("brackets", VERBAL, VERBAL),
        ("trees", VERBAL, VERBAL),
        ("trees", NOUNAL, NOUNAL),
    ],
)
def test_brackets_and_trees_decide_an_attachment(grammar, tmp_path, kind, line, tree):
    data = written(tmp_path / "data", f"{line}\n" * 8)
    train_model(grammar, tmp_path / "model", jobs=1, **{kind: [data]})
    assert str(Parser.load(tmp_path / "model").parse(AMBIGUOUS).tree) == tree


def test_partial_brackets_are_read_as_spans(tmp_path):
    lines = "(S (NP (-NONE- *)) (VP saw\n  (NP -LRB- mice)))\n(NP owls saw\n( owls saw ) mice\n"
    notes = Notes()
    found = Reader(parse_grammar(ATTACHMENT), None, False, notes).brackets(written(tmp_path / "b", lines))
    assert [(each.words, each.brackets) for each in found] == [
        (["saw", "(", "mice"], [(0, 3), (1, 3)]),
        (["owls", "saw", "mice"], [(0, 2)]),
    ]
    assert notes.lines == [f"skipped {tmp_path / 'b'}:3: unbalanced brackets: 1 not closed"]
    with pytest.raises(Dep2tagError, match="not closed"):
        Reader(parse_grammar(ATTACHMENT), None, True, SILENT).brackets(tmp_path / "b")


def test_em_keeps_the_iteration_that_dev_likes_best(grammar, tmp_path):
    trees, dev = written(tmp_path / "train", f"{VERBAL}\n" * 9), written(tmp_path / "dev", NOUNAL)
    model = train_model(grammar, tmp_path / "model", trees=[trees], dev=dev, jobs=1)
    assert (model.about["em"]["kept"], len(model.about["em"]["dev"])) == (0, 2)
    untrained = train_model(grammar, tmp_path / "untrained", TrainOptions(iterations=0), trees=[trees])
    assert Parser(model).parse(AMBIGUOUS).derivation == Parser(untrained).parse(AMBIGUOUS).derivation


def test_training_on_from_a_model_keeps_its_other_parts(model, text, tmp_path):
    further = train_model(model, tmp_path / "further", TrainOptions(iterations=1), text=[text], jobs=1)
    before = load_model(model)
    assert further.parts.keys() == before.parts.keys()
    words, options = text.read_text(encoding="utf-8").split("\n")[0], ParseOptions(probabilities=True)
    old, new = (Parser(each, options).parse(words).derivation for each in (before, further))
    assert old.etrees == new.etrees and old.sentence_log_probability < new.sentence_log_probability


@pytest.mark.parametrize(("sentences", "uses"), [("owls hoot\n", 7), ("owls hoot\nmice hoot\n", 2)])
def test_starting_counts_stay_only_if_they_know_more_words(tmp_path, sentences, uses):
    lines = ['verb 6 (S N! "hoot")', "noun 6 (N <>)", "word noun owls 3", "word noun mice 3"]
    grammar, text = written(tmp_path / "g.tag", "\n".join(lines)), written(tmp_path / "text", sentences)
    assert train_model(grammar, tmp_path / "model", text=[text]).grammar.counts["noun"] == uses


def test_text_adds_to_a_folders_counts(folder, derivations, text, tmp_path):
    options = TrainOptions("symbol", generative=True, iterations=1)
    model = train_model(folder, tmp_path / "model", options, text=[text], dev=text, jobs=1)
    words = sum(len(each.words) for each in derivations) + len(text.read_text(encoding="utf-8").split())
    assert sum(Parser(model).generative.tree_counts().values()) == pytest.approx(words)
    assert "lexical" not in model.parts
    changed = train_model(tmp_path / "model", tmp_path / "changed", TrainOptions("child"))
    assert not Parser(changed).parse(derivations[0].words).derivation.fallback


def test_spine_adjunctions_reach_the_parser(tmp_path):
    grammar = written(tmp_path / "g.tag", 'a (S "x")\nb (S "a" (T S* "b"))\nc (T "c" T* "d")')
    for levels in (0, 1):
        model = train_model(grammar, tmp_path / "model", TrainOptions(spine_adjunctions=levels))
        assert Parser(model).parse("a c x b d").derivation.fallback == (levels == 0)


def test_what_cannot_be_trained_is_refused(grammar, tmp_path):
    output = tmp_path / "model"
    with pytest.raises(Dep2tagError, match="derives none of the training sentences"):
        train_model(grammar, output, text=[written(tmp_path / "text", "saw saw")])
    with pytest.raises(Dep2tagError, match="nothing to learn from"):
        train_model(grammar, output, TrainOptions(iterations=3))
    with pytest.raises(Dep2tagError, match="empty: has no sentence"):
        train_model(grammar, output, text=[written(tmp_path / "empty", "")])
    with pytest.raises(Dep2tagError, match="not an earlier output"):
        train_model(grammar, grammar)
    with pytest.raises(Dep2tagError, match="no folder that can be written"):
        train_model(grammar, grammar / "model")
    with pytest.raises(Dep2tagError, match="holds bracketed trees, not a model or a grammar"):
        train_model(written(tmp_path / "trees", VERBAL), output)
    assert not output.exists() and grammar.read_text() == ATTACHMENT


@given(
    st.lists(
        st.sampled_from(["(", ")", "(NP", "(-NONE-", "owls", "saw", " ", "\n", "\t", "\u2028"]), max_size=14
    )
)
def test_any_bracket_file_gives_spans_within_its_sentences_or_a_message(pieces):
    reader = Reader(parse_grammar(ATTACHMENT), None, False, SILENT)
    with suppress(Dep2tagError):
        for each in reader.brackets(Source.of_text("".join(pieces))):
            assert each.words and all(0 <= start < end <= len(each.words) for start, end in each.brackets)
            assert not any("(" in word or ")" in word for word in each.words)
