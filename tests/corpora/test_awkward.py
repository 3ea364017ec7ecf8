"""Files as other tools write them. `awkward/` has a folder for each kind."""

import json
import random
import shutil
from pathlib import Path

import pytest

import dep2tag
from dep2tag.corpora.folder import read_derivations
from dep2tag.corpora.phrases import read_trees
from dep2tag.corpora.reading.sources import Source
from dep2tag.corpora.text import read_words
from dep2tag.corpora.treebank import Example, Treebank
from dep2tag.corpora.untokenised import Untokenised
from dep2tag.errors import Dep2tagError
from tests.corpora.reading.test_sources import SAVED
from tests.corpora.samples import CONLLU, TREES, conllu_of, examples_of, sentences, skipped, tabbed, treebank
from tests.corpora.test_fuzz import ROUNDS, check, damaged
from tests.parsing.samples import ATTACHMENT

AWKWARD = Path(__file__).parent / "awkward"
CLEAN = "corenlp-malt-columns/clean.conllu"
DEPENDENCIES = {
    "conllu-plus-columns/reordered.conllup": CLEAN,
    "conllu-plus-columns/fewer.conllup": CLEAN,
    "corenlp-malt-columns/corenlp.conll": CLEAN,
    "corenlp-malt-columns/malt.tab": CLEAN,
    "wrong-hints/clearnlp.txt": CLEAN,
    "wrong-hints/conll2008.txt": CLEAN,
    "whitespace-token-costs-next/spacy.conllu": "whitespace-token-costs-next/clean.conllu",
    "ssf-other-link-styles/slashes.ssf": "ssf-other-link-styles/clean.ssf",
    "ssf-other-link-styles/addresses.ssf": "ssf-other-link-styles/clean.ssf",
}
PHRASES = [
    "ctb-sgml-wrapper/trees.fid",
    "spmrl-features-in-tags/trees.ptb",
    "trees-with-id-prefix/trees.txt",
    "escaped-brackets/trees.mrg",
    "psd-id-code-traces/trees.psd",
    "near-miss-tree/trees.mrg",
]
FIRST, SECOND = TREES.splitlines()


class Notes(dep2tag.Progress):
    def __init__(self):
        self.heard = []

    def note(self, message):
        self.heard.append(message)


def text_of(name):
    return (AWKWARD / name).read_text(encoding="utf-8")


def deps_beside(name):
    return text_of(Path(name).with_name("deps.conllu"))


def links(bank):
    return [[(t.form, t.head, t.deprel) for t in each.sentence.tokens] for each in examples_of(bank)]


def trees(bank):
    found = [str(example.tree) for example in examples_of(bank)]
    assert bank.unmatched == []
    return found


def read(text):
    return [str(tree) for tree in read_trees(Source.of_text(text))]


def words(text):
    return [sentence.words for sentence in read_words(Source.of_text(text))]


@pytest.fixture
def grammar(tmp_path):
    (tmp_path / "grammar.tag").write_text(ATTACHMENT)
    return tmp_path / "grammar.tag"


@pytest.mark.parametrize("name", DEPENDENCIES)
def test_words_tags_and_links_are_those_of_the_clean_file(name):
    assert links(Treebank(AWKWARD / name)) == links(Treebank(AWKWARD / DEPENDENCIES[name]))
    for ours, clean in zip(sentences(text_of(name)), sentences(text_of(DEPENDENCIES[name])), strict=True):
        assert all(a.tag in (b.xpos, b.upos) for a, b in zip(ours.tokens, clean.tokens, strict=True))


@pytest.mark.parametrize("name", PHRASES[:4])
def test_trees_are_those_of_the_clean_file(name):
    clean = text_of(Path(name).with_name("clean.mrg"))
    assert trees(treebank(deps_beside(name), text_of(name))) == read(clean)


@pytest.mark.parametrize("way", SAVED)
def test_each_reads_the_same_as_people_save_it(tmp_path, way):
    def saved(name):
        (file := tmp_path / "file").write_bytes(SAVED[way](text_of(name)))
        return file

    for name in DEPENDENCIES:
        if "spacy" not in name or "space" not in way:
            assert links(Treebank(saved(name))) == links(Treebank(AWKWARD / name)), name
    for name in PHRASES:
        deps = Source.of_text(deps_beside(name))
        assert trees(Treebank(deps, saved(name))) == trees(Treebank(deps, AWKWARD / name)), name


@pytest.mark.parametrize("name", [*DEPENDENCIES, *PHRASES, "parse-columns-as-text/words.txt"])
def test_fuzz(name):
    chance, read = random.Random(name), 0
    for _ in range(ROUNDS):
        text = damaged(text_of(name), chance)
        try:
            if name.endswith("words.txt"):
                read += len(list(read_words(Source.of_text(text))))
                continue
            for example in examples_of(
                treebank(deps_beside(name), text) if name in PHRASES else treebank(text)
            ):
                if isinstance(example, Example):
                    check(example)
                    read += 1
        except Dep2tagError as error:
            assert error.file and len(error.reason) < 400
    assert read > ROUNDS / 4


def test_the_penn_helsinki_conventions():
    assert read(text_of("psd-id-code-traces/trees.psd")) == [
        "( (IP-MAT (NP-SBJ (D The) (N miller)) (VBD slept) (. .)))",
        "( (IP-MAT (NP-SBJ (PRO We)) (VBD ate) (NP-OB1 (N bread) (CP-REL (WNP-1 (WPRO which)) (C (-NONE- 0)) "
        "(IP-SUB (NP-OB1 (-NONE- *T*-1)) (NP-SBJ (PRO she)) (VBD baked)))) (. .)))",
    ]


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        ("(NP-SBJ *con*) (VBD saw) (N-A well-being) (NUM 0)", ["saw", "well-being", "0"]),
        ("(N tin-can-tin-can) (, ---) (N e-mail-email) (NUM 0-0) (TO *)", ["tin-can", "-", "e-mail", "0"]),
        ("(N land$-land) (D $ið-hinn) (SYM $-$) (CODE {COM:a-b})", ["land", "ið", "$"]),
        ("(P d@) (D @o) (PRO$ $his) (META (NP (N Title)))", ["d", "o", "his", "Title"]),
    ],
)
def test_penn_helsinki_leaves(tree, expected):
    text = (
        f"/*\na remark (\n*/\n( (VERSION (FORMAT dash)))\n( (CODE <P_2>))\n( (IP-MAT {tree})\n  (ID A,1.1))\n"
    )
    assert [each.words() for each in read_trees(Source.of_text(text))] == [expected]


@pytest.mark.parametrize(
    "layout",
    [
        "doc 7 (a)\t{}\n#12\t{}\n",
        "wsj_0001.1: {}\ns2 {}\n",
        "a\tThe text (of it)\t{}\nb\tMore\t{}\n",
        "<DOC>\n<HEADER>\nNews from (Xinhua)\n(end)\n</HEADER>\n<S ID=1> {} </S> <S ID=2>{}</S>\n</DOC>\n",
        '<?xml version="1.0"?>\n<corpus>\n<sentence id="1">\n{}\n</sentence>\n<p>{}</p>\n</corpus>\n',
        "<DOC>\n" + "<P>\nsome text\n</P>\n" * 100 + "{}\n<!-- (S (X gone)) -->\n{}\n",
    ],
)
def test_ids_and_markup_beside_trees(layout):
    assert read(layout.format(FIRST, SECOND)) == [FIRST, SECOND]


def test_a_broken_tree_after_an_id_costs_only_itself():
    broken, whole = read(f"a\t{FIRST[:-1]}\nb\t{SECOND}\n")
    assert "unbalanced" in broken and whole == SECOND


@pytest.mark.parametrize(
    ("leaves", "expected"),
    [
        (r"(N f\(x\)) (X :\))", "(N f-LRB-x-RRB-) (X :-RRB-)"),
        (r"(X \() (SYM \)", r"(X -LRB-) (SYM \ )"),
        ("(PONCT##lem=(|x=#### -LRB-) (N-HD##_## ##)", "(PONCT -LRB-) (N-HD ##)"),
    ],
)
def test_escapes_and_features(leaves, expected):
    assert read(f"(S (A a) {leaves})\n") == [f"(S (A a) {expected})"]


@pytest.mark.parametrize("blank", ["\n", "\n\n", " ", "  \n ", "\t", "\n\t", "\r\n"])
@pytest.mark.parametrize("place", [1, 2, 3])
@pytest.mark.parametrize("lemma", ["_", None])
def test_a_token_of_white_space_is_taken_out(blank, place, lemma):
    forms = ["Owls", "hunt"]
    forms.insert(place - 1, blank)
    root = forms.index("hunt") + 1
    rows = [
        f"{number}\t{form}\t{lemma or form}\t{'X' if form.strip() else 'SPACE'}\t_\t_\t"
        f"{root * (number != root)}\tdep\t_\t_\n"
        for number, form in enumerate(forms, 1)
    ]
    before, middle, after = sentences(conllu_of("a", [0]) + "".join(rows) + "\n" + conllu_of("b", [0]))
    assert (before.words, middle.words, middle.heads, after.words) == (["a"], ["Owls", "hunt"], [2, 0], ["b"])
    assert middle.comments == [f"# blank_tokens_dropped = {place}"]


def test_named_columns_may_change_and_may_lack_the_id():
    text = "# global.columns = HEAD FORM X:Y\n2\tOwls\t*\n0\thunt\t*\n\n# global.columns = FORM HEAD\n#\t0\n"
    assert [(each.words, each.heads) for each in sentences(text)] == [
        (["Owls", "hunt"], [2, 0]),
        (["#"], [0]),
    ]
    (fault,) = skipped(text.replace("\t*\n\n", "\n\n"))
    assert (fault.line, fault.reason) == (3, "the row has 2 columns, but `global.columns` names 3")


def test_conll_2008_has_its_roles_read():
    first, _ = sentences(text_of("wrong-hints/conll2008.txt"))
    assert [(each.roleset, each.roles) for each in first.predicates] == [
        ("sell.01", [("ARG0", 2), ("ARG1", 5)])
    ]


def test_ssf_slashes_with_quotes_in_any_order():
    clean = text_of("ssf-other-link-styles/clean.ssf")
    assert links(treebank(clean.replace("' drel", "'/drel"))) == links(treebank(clean))


@pytest.mark.parametrize(
    ("deps", "phrases", "cause"),
    [
        (text_of("wrong-hints/alpino.xml"), None, "XML of another format"),
        (CONLLU, text_of("wrong-hints/alpino.xml"), "XML of another format"),
        (
            tabbed("1 Owls NNS 2 nsubj\n2 hunt VBP 0 root\n"),
            None,
            "columns in another layout.*global.columns",
        ),
        (tabbed("1 Owls owl NNS O _ _\n2 hunt hunt VBP O _ _\n"), None, "has no dependencies"),
        (CONLLU, text_of("penman-trees/trees.txt"), "PENMAN"),
        (CONLLU, '(Clause :Head (V :t "go"))\n', "PENMAN"),
        (
            text_of("no-dependencies-converted/tagged.conllu") + conllu_of("a", [0]),
            None,
            "has no dependencies",
        ),
    ],
)
def test_a_refusal_names_the_true_cause(deps, phrases, cause):
    with pytest.raises(Dep2tagError, match=cause):
        treebank(deps, phrases).warnings()


def test_placeholder_heads_get_a_warning_and_real_heads_without_labels_none():
    (warning,) = treebank(conllu_of("abcd", [0, 1, 2, 3]) * 2).warnings()
    assert "every head is the word before" in warning
    unlabelled = conllu_of("abcd", [2, 0, 4, 2]).replace("dep", "_").replace("root", "_")
    assert treebank(unlabelled).warnings() == [] and sentences(unlabelled)
    partly = treebank(text_of("no-dependencies-converted/tagged.conllu") * 100 + unlabelled)
    assert partly.warnings() == [] and len(list(partly.sentences())) == 1


def test_parse_names_what_stands_in_the_wrong_place(grammar, tmp_path):
    with pytest.raises(Dep2tagError, match="holds plain text, not a model"):
        dep2tag.parse_text(AWKWARD / "wrong-hints/text.txt", grammar, tmp_path / "out")
    with pytest.raises(Dep2tagError, match="holds bracketed trees; expected words") as raised:
        dep2tag.parse_text(grammar, AWKWARD / "wrong-hints/trees.mrg", tmp_path / "out", jobs=1)
    assert "--phrases" not in raised.value.reason


@pytest.mark.parametrize(
    "row",
    [
        "{w}",
        "{w}\t{w}",
        "{w}\tnoun\t{w}",
        "{n}\t{w}",
        "{n} {w}",
        "{w}\t{t}",
        "{w} {t} B-{t}",
        "{n}\t{w}\t{w}\t{t}",
    ],
)
def test_a_word_a_line(row):
    clean = sentences(text_of(CLEAN))
    blocks = ["".join(row.format(n=t.id, w=t.form, t=t.xpos) + "\n" for t in each.tokens) for each in clean]
    assert words("\n".join(blocks)) == [each.words for each in clean]


def test_markup_between_rows_ends_a_sentence_and_is_no_word():
    first, second = "Owls\tNNS\nhunt\tVBP\n<unk>\tNN\n", "Cats\tNNS\npurr\tVBP\n.\t.\n"
    for layout in ('<doc id="1">\n<s>\n{}</s>\n<s>\n{}</s>\n</doc>\n', "-DOCSTART- -X-\n\n{}\n{}"):
        assert words(layout.format(first, second)) == [["Owls", "hunt", "<unk>"], ["Cats", "purr", "."]]


def test_ids_before_lines_of_text_get_a_warning():
    for text, warnings in (("s1\tOwls hunt .\ns2\tCats purr .\n", 1), ("1 owl hunts\n2 cats purr .\n", 0)):
        assert len(list(read_words(Source.of_text(text), progress=(notes := Notes())))) == 2
        assert sum("an id and a tab" in note for note in notes.heard) == warnings


def test_short_sentences_are_no_columns():
    assert [*map(len, words(text_of("parse-columns-as-text/words.txt")))] == [6, 6, 6]
    for text in (
        "Owls hunt\nCats purr\n\nI sing\nWe go\n",
        "Yes\n\nNo\n\nThanks\n",
        "I go .\nI sat .\nI ran .\n",
    ):
        assert words(text) == [line.split() for line in text.splitlines() if line]
    with pytest.raises(Dep2tagError, match="a word a line"):
        words("Owls\nhunt\n.\nCats\npurr\n.\n")


@pytest.mark.parametrize(
    ("line", "is_doubted"),
    [
        *[
            (line, True)
            for line in ("The baker left.", 'He said "no" then', "so (they say) it is", "猫喝奶。", "वह गया।")
        ],
        *[
            (line, False)
            for line in ("Mr. Lee paid 3,000.50 in the U.S.", "at 10:30 , etc.", "Acme Inc.", ":-) n't")
        ],
    ],
)
def test_joined_punctuation_is_noticed(line, is_doubted):
    watch = Untokenised()
    watch.look_at(line.split(), "text", 1)
    assert bool(watch.warning()) == is_doubted


def test_parse_warns_of_raw_text_and_gives_each_trees_line(grammar, tmp_path):
    for name, warnings in (
        ("parse-untokenised-silent/raw.txt", 1),
        ("parse-untokenised-silent/clean.txt", 0),
        ("parse-lines-shift/text.txt", 0),
    ):
        dep2tag.parse_text(grammar, AWKWARD / name, tmp_path / "out", jobs=1, progress=(notes := Notes()))
        assert sum("tokenised" in note for note in notes.heard) == warnings
    assert [each.line for each in read_derivations(tmp_path / "out")] == [1, 3, 5]


def test_the_report_lists_a_repair(tmp_path):
    folder = AWKWARD / "near-miss-tree"
    dep2tag.convert_treebank(folder / "deps.conllu", tmp_path, phrases=folder / "trees.mrg", jobs=1)
    assert (
        (tmp_path / "trees.mrg").read_text().startswith("(S (NP (NNP Miller) (POS s)) (VP (VBD closed)))\n")
    )
    (repair,) = json.loads((tmp_path / "report.json").read_text())["repairs"]
    assert [repair[name] for name in ("line", "kind", "old", "new")] == [1, "split", "Millers", "Miller s"]


def test_one_tree_keeps_the_bundled_pairs_and_a_corrected_draft_is_kept(tmp_path):
    deps, corrected = (
        AWKWARD / "few-trees-drop-bundled/ud.conllu",
        AWKWARD / "own-input-destroyed/corrected.mrg",
    )
    dep2tag.suggest_sentences(deps, 2, tmp_path, jobs=1)
    shutil.copy(corrected, tmp_path / "drafts.mrg")
    dep2tag.convert_treebank(deps, tmp_path, phrases=tmp_path / "drafts.mrg", jobs=1, method="rules")
    assert (tmp_path / "drafts.mrg").read_bytes() == corrected.read_bytes()
    dep2tag.convert_treebank(deps, tmp_path, phrases=deps.with_name("one.mrg"), jobs=1)
    assert "(S (NP (PRP She)) (VP (MD will) (VP (VB paint)" in (tmp_path / "trees.mrg").read_text()


def test_many_faults_are_counted_by_cause_and_few_matches_are_named_first(tmp_path):
    (deps := tmp_path / "deps").write_text(CONLLU + conllu_of("ab", [2, 1]) * 12, encoding="utf-8")
    strangers = "".join(f'(S (X "it\'s") (N {"x" * length}))\n' for length in range(1, 31))
    (phrases := tmp_path / "trees").write_text(TREES + strangers, encoding="utf-8")
    report = dep2tag.convert_treebank(
        deps,
        tmp_path / "out",
        phrases=phrases,
        profile="plain",
        method="rules",
        jobs=1,
        progress=(notes := Notes()),
    )
    assert notes.heard[0].startswith("Only 2 of 32 trees match")
    assert [note for note in notes.heard if note.startswith(("unused", "skipped"))] == [
        "unused 30 with this cause: the tree of … matches no sentence. The first 3:",
        "skipped 12 with this cause: the heads form a cycle. The first 3:",
    ]
    assert sum(note.startswith("  ") for note in notes.heard) == 6
    assert (len(report["unmatched"]), len(report["skipped"])) == (30, 12)


def test_each_layer_has_its_own_encoding(tmp_path):
    (deps := tmp_path / "deps").write_bytes(CONLLU.encode("cp850"))
    (phrases := tmp_path / "trees").write_bytes(TREES.encode("latin-1"))
    assert trees(Treebank(deps, phrases, encoding="cp850", phrases_encoding="latin-1")) == [FIRST, SECOND]
    deps.write_bytes(CONLLU.encode())
    assert trees(Treebank(deps, phrases, encoding="latin-1")) == [FIRST, SECOND]


def test_a_broken_link_in_a_folder_is_named(tmp_path):
    (tmp_path / "a").write_text(TREES, encoding="utf-8")
    (tmp_path / "b").symlink_to("absent")
    assert treebank(CONLLU).notes == []
    assert Treebank(Source.of_text(CONLLU), tmp_path).notes == [
        f"passed over {tmp_path / 'b'}, which is a broken link"
    ]
    assert str(next(read_trees(tmp_path))) == f"{tmp_path / 'b'}: is a broken link"


@pytest.mark.parametrize("word", ["baker", "warm", "."])
def test_a_stray_blank_line_among_rows_without_ids_is_mended(word):
    text = text_of("corenlp-malt-columns/malt.tab")
    assert links(treebank(text.replace(f"\n{word}\t", f"\n\n{word}\t", 1))) == links(treebank(text))
