import math
import pickle
from urllib.parse import unquote

import conllu
import nltk
import pytest

from dep2tag.convert.verification import verdict_on
from dep2tag.corpora.export.partage import partage_notation
from dep2tag.corpora.folder import read_derivations, read_grammar
from dep2tag.errors import Dep2tagError
from dep2tag.output import Output
from dep2tag.parsing.annotation.words import word_tags
from dep2tag.parsing.model_file import load_model
from dep2tag.parsing.parse_job import parse_file
from dep2tag.parsing.parser import ParseOptions, Parser
from dep2tag.trees.grammar import parse_grammar
from dep2tag.trees.sentence import dependents_of, top_down
from tests.parsing.samples import AMBIGUOUS, ATTACHMENT, files_of, rows_of, written

ODD_WORDS = ["(", "f(x", ":-)", "\\", "_", "#tag", "*T*-1", "<b>", "a\xa0b", "c\x85d", "e\u2028f", '"']


def parsed(model, text, output, supertags=None, **options):
    report = parse_file(model, text, output, ParseOptions(**options), supertags=supertags, jobs=1)
    assert verdict_on(output).faults == []
    return report, list(read_derivations(output))


@pytest.fixture
def grammar(tmp_path):
    return written(tmp_path / "grammar.tag", ATTACHMENT)


@pytest.mark.parametrize("options", [{}, {"generative": True}, {"decode": "brackets"}, {"prune": False}])
def test_each_search_writes_a_folder_with_dependency_trees(model, text, tmp_path, options):
    report, _ = parsed(model, text, tmp_path / "out", **options)
    assert (report["converted"], report["fallbacks"]) == (40, 0)
    assert report["parser"] == ("generative" if "generative" in options else "lexical")
    for rows in rows_of(tmp_path / "out"):
        heads = [int(row[6]) for row in rows]
        assert heads.count(0) == 1 and len(top_down(dependents_of(heads))) == len(rows)
        assert all(row[4] != "_" and row[7] != "_" and "TagHead=" in row[9] for row in rows)


def test_training_sentences_get_their_trees_and_indices_back(model, folder, text, tmp_path):
    parsed(model, text, tmp_path / "out", generative=True)
    gold = set((folder / "trees.mrg").read_text(encoding="utf-8").splitlines())
    right = [
        tree
        for tree in (tmp_path / "out" / "trees.mrg").read_text(encoding="utf-8").splitlines()
        if tree in gold
    ]
    assert len(right) >= 30 and sum("*CASE*-1" in tree for tree in right) >= 5


def test_the_bytes_do_not_depend_on_jobs(model, text, tmp_path, run_afresh):
    parse_file(model, text, tmp_path / "one", jobs=1)
    run_afresh("parse", model, text, "-o", tmp_path / "two", "--jobs", 2)
    assert files_of(tmp_path / "one") == files_of(tmp_path / "two")


@pytest.mark.parametrize("generative", [False, True])
def test_k_best_come_in_order_with_probabilities(model, text, tmp_path, generative):
    _, results = parsed(model, text, tmp_path / "out", k_best=3, generative=generative)
    assert any(len(each.alternatives) == 3 for each in results)
    for each in results:
        scores = [alternative.score for alternative in each.alternatives]
        assert scores == sorted(scores, reverse=True) and each.alternatives[0].etrees == each.etrees
        logs = [other.log_probability for other in each.alternatives if other.log_probability is not None]
        mass = sum(math.exp(log - each.sentence_log_probability) for log in logs)
        assert (0 < mass <= 1 + 1e-6) if logs else not generative
    # The lexical parser may pair a word with a tree that the generative model never gives it.
    assert sum(each.log_probability is not None for each in results) >= 0.75 * len(results)


@pytest.mark.parametrize("full_tag", [False, True])
def test_a_written_grammar_gives_its_own_probabilities(grammar, tmp_path, full_tag):
    text = written(tmp_path / "text", AMBIGUOUS)
    _, (result,) = parsed(grammar, text, tmp_path / "out", k_best=5, full_tag=full_tag)
    assert {each.tree for each in result.alternatives} == {
        "(S (NP (N owls)) (VP (VP (V saw) (NP (N mice))) (PP (P with) (NP (N owls)))))",
        "(S (NP (N owls)) (VP (V saw) (NP (NP (N mice)) (PP (P with) (NP (N owls))))))",
    }
    total = sum(math.exp(each.log_probability) for each in result.alternatives)
    assert math.log(total) == pytest.approx(result.sentence_log_probability)
    assert [row[7] for row in rows_of(tmp_path / "out")[0][:3]] == ["substitute", "root", "substitute"]


def test_an_unlexicalised_grammar_gives_tags_but_no_supertags_or_heads(tmp_path):
    grammar = written(tmp_path / "g.tag", 'top (S N! V!)\nnoun (N "owls")\nverb (V "hoot")')
    parsed(grammar, written(tmp_path / "text", "owls hoot"), tmp_path / "out")
    rows = rows_of(tmp_path / "out")[0]
    assert [(row[4], row[6], row[9]) for row in rows] == [("N", "_", "Supertag=_"), ("V", "_", "Supertag=_")]


def test_surprisal_is_in_bits(grammar, tmp_path):
    _, (result,) = parsed(
        grammar, written(tmp_path / "text", "owls saw saw"), tmp_path / "out", surprisal=True
    )
    assert result.surprisal[0] == pytest.approx(1.0) and result.surprisal[2] is None


def test_adjoin_lines_choose_the_full_tag_parser():
    parser = Parser(parse_grammar('a (S "x")\nb (S S* "y")\nadjoin a 0 b 0.25\nadjoin a 0 none 0.75'))
    assert parser.parse("x y").derivation.log_probability == pytest.approx(math.log(0.25))


@pytest.mark.parametrize(
    ("extra", "tree"),
    [
        ("", "(S (V saw) (X cats) (N owls))"),
        ("top (TOP S!)\nstart TOP", "(TOP (S (V saw) (X cats) (N owls)))"),
    ],
)
def test_an_underivable_sentence_gets_a_marked_glue_derivation(tmp_path, extra, tree):
    grammar, text = (
        written(tmp_path / "g.tag", ATTACHMENT + extra),
        written(tmp_path / "text", "saw cats owls"),
    )
    report, (result,) = parsed(grammar, text, tmp_path / "out")
    assert result.fallback and result.log_probability is None
    assert report["fallbacks"] == 1 and report["backoff"] == {"parsed": 0, "glue": 3}
    assert (tmp_path / "out" / "trees.mrg").read_text() == tree + "\n"


@pytest.mark.parametrize("generative", [False, True])
def test_odd_words_stay_one_word_each(model, tmp_path, generative):
    text = written(tmp_path / "text", "so " + " ".join(ODD_WORDS))
    _, (result,) = parsed(model, text, tmp_path / "out", generative=generative)
    assert result.words == ["so", *ODD_WORDS] == [row[1] for row in rows_of(tmp_path / "out")[0]]
    tree = nltk.Tree.fromstring((tmp_path / "out" / "trees.mrg").read_text(encoding="utf-8"))
    assert sum(tag != "-NONE-" for _, tag in tree.pos()) == len(result.words)


def test_a_sentence_past_the_limit_is_skipped_or_with_strict_stops_the_run(grammar, tmp_path, run):
    text = written(tmp_path / "text", "owls " * 301 + "\nowls saw mice\n")
    result = run("parse", grammar, text, "-o", "-", "-j", 1)
    assert result.stdout == "(S (NP (N owls)) (VP (V saw) (NP (N mice))))\n"
    assert "text:1: sentence 1: has 301 words; the parser takes from 1 to 300" in result.stderr
    with pytest.raises(Dep2tagError, match="has 301 words"):
        parse_file(grammar, text, tmp_path / "out", strict=True)
    assert not (tmp_path / "out").exists()


def test_the_inputs_own_columns_are_kept(grammar, tmp_path):
    rows = [
        "1\towls\towl\tNOUN\tNNS\t_\t0\troot\t_\tA=b",
        "2\tsaw\t_\t_\t_\t_\t1\tdep\t_\t_",
        "3\tmice\t_\t_\t_\t_\t1\tdep\t_\t_",
    ]
    parsed(grammar, written(tmp_path / "in.conllu", "\n".join(rows)), tmp_path / "out")
    first = rows_of(tmp_path / "out")[0][0]
    assert first[:9] == rows[0].split("\t")[:9]
    assert first[9].startswith("A=b|ParsedTag=N|ParsedHead=2|ParsedDeprel=substitute|Supertag=owls|TagHead=2")
    parsed(grammar, tmp_path / "out" / "supertags.conllu", tmp_path / "again")
    assert rows_of(tmp_path / "again")[0][0] == first


@pytest.mark.parametrize("generative", [False, True])
def test_gold_tags_are_the_dependency_treebanks_own(model, generative):
    parser = Parser.load(model, ParseOptions(gold_tags=True, generative=generative))
    for tags, preterminals in [("NN NN VM", "N N V"), ("JJ NN VM", "A N V"), ("QC NN VM", "Num N V")]:
        tokens = [{"id": place, "form": "अनदेखा", "xpos": tag} for place, tag in enumerate(tags.split(), 1)]
        assert word_tags(*parser.parse(conllu.TokenList(tokens))) == preterminals.split()


def test_another_taggers_supertags_drive_the_parser(model, folder, derivations, tmp_path):
    templates, gold = read_grammar(folder).templates, derivations[2]
    notations = [partage_notation(templates[step.template]) for step in gold.etrees]
    rows = [f"1\tw\t{head}:1.0\t{tree}:1.0\n" for head, tree in zip(gold.links(), notations, strict=True)]
    supertags, text = written(tmp_path / "tags", "".join(rows)), written(tmp_path / "text", "w " * len(rows))
    _, (result,) = parsed(model, text, tmp_path / "out", supertags)
    assert [partage_notation(templates[step.template]) for step in result.etrees] == notations
    assert result.links() == gold.links()
    with pytest.raises(Dep2tagError, match="fewer sentences than the text"):
        parsed(model, written(text, "w " * len(rows) + "\nmore"), tmp_path / "out", supertags)


def test_words_lines_and_token_lists_parse_alike_in_memory(model, derivations):
    parser, words = Parser.load(model), derivations[0].words
    tokens = conllu.TokenList([{"id": place, "form": word} for place, word in enumerate(words, 1)])
    trees = [parser.parse(each).tree for each in (words, " ".join(words), tokens)]
    assert trees[0].words() == words and trees == [pickle.loads(pickle.dumps(parser)).parse(words).tree] * 3
    with pytest.raises(Dep2tagError, match="has 0 words"):
        parser.parse([])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gold_tags": True}, "text: has no tags"),
        ({"decode": "brackets"}, "needs the lexical parser"),
        ({"full_tag": True, "surprisal": True}, "does not work with --full-tag"),
    ],
)
def test_options_that_cannot_be_served_are_refused(grammar, tmp_path, options, message):
    with pytest.raises(Dep2tagError, match=message):
        parsed(grammar, written(tmp_path / "text", AMBIGUOUS), tmp_path / "out", **options)


def test_a_damaged_part_stops_the_run_and_is_not_blamed_on_a_sentence(model, text, tmp_path):
    damaged = load_model(model)
    del damaged.parts["generative"].arrays["pairs"]
    damaged.save(Output(tmp_path / "model"))
    with pytest.raises(Dep2tagError) as caught:
        parsed(tmp_path / "model", text, tmp_path / "out", probabilities=True)
    assert caught.value.reason == "the model is damaged: the array pairs is missing"


def test_a_bad_model_or_grammar_gets_one_line(model, text, tmp_path, run):
    (tmp_path / "cut").write_bytes(model.read_bytes()[:5000])
    result = run("parse", tmp_path / "cut", text, "-o", tmp_path / "out", code=2)
    assert "cut off or damaged" in result.stderr and result.stderr.count("\n") == 1
    with pytest.raises(Dep2tagError, match="g.tag:2: a closing bracket is missing"):
        Parser.load(written(tmp_path / "g.tag", 'a (S "x")\nb (S "y"'))
    with pytest.raises(Dep2tagError, match="no such file"):
        Parser.load(tmp_path / "absent")


def test_a_tag_with_a_bar_is_one_item_of_misc(tmp_path):
    grammar = written(tmp_path / "grammar.tag", 'start S\nnoun (S ("NN|UTR=50%" <>))\nword noun hundar 1\n')
    parsed(grammar, written(tmp_path / "words", "1\thundar\t_\t_\tNN\t_\t_\t_\t_\t_\n"), tmp_path / "out")
    ((token,),) = conllu.parse((tmp_path / "out" / "supertags.conllu").read_text())
    assert unquote(token["misc"]["ParsedTag"]) == "NN|UTR=50%" and "UTR" not in token["misc"]


def test_plain_text_keeps_its_text_and_its_lines(grammar, tmp_path):
    _, results = parsed(grammar, written(tmp_path / "text", "a  b\n\nc\td\n  \ne f\n"), tmp_path / "out")
    assert [(each.id, each.line) for each in results] == [("1", 1), ("2", 3), ("3", 5)]
    sentences = conllu.parse((tmp_path / "out" / "supertags.conllu").read_text())
    assert [sentence.metadata["text"] for sentence in sentences] == ["a b", "c d", "e f"]


def test_universal_tags_fill_upos_too(tmp_path):
    grammar = written(tmp_path / "grammar.tag", "start S\nnoun (S (NOUN <>))\nword noun owls 1\n")
    parsed(grammar, written(tmp_path / "text", "owls\n"), tmp_path / "out")
    assert [row[3:5] for rows in rows_of(tmp_path / "out") for row in rows] == [["NOUN", "NOUN"]]
