"""Whatever the sentence, the overrides and the conventions, there is a sound derivation and a true record."""

import random
import shutil

import pytest

import dep2tag
from dep2tag.convert.bundled import bundled_rules
from dep2tag.progress import SILENT
from dep2tag.rules.profile import load_profile
from tests.convert.samples import conll, invented_pairs, write_pairs

SCHEMES = {
    "hindi": (
        "NN VM VAUX PSP JJ SYM CC RP _ (",
        "k1 k2 k1s k7 pof ccof lwg__psp lwg__vaux rsym nmod__relc odd",
    ),
    "ud": ("NOUN VERB AUX ADP ADJ PUNCT CCONJ _ <x>", "nsubj obj ccomp case cop mark punct conj cc amod odd"),
    "plain": ("N V W A P _ Z", "x y z q m odd"),
}


def sentences(chance, scheme, count):
    tags, labels = (names.split() for names in SCHEMES[scheme])
    for _ in range(count):
        order = chance.sample(range(1, (size := chance.randint(1, 9)) + 1), size)
        heads = {word: chance.choice(order[:place]) if place else 0 for place, word in enumerate(order)}
        forms = [
            "w",
            *(chance.choice(["w", "w", "w", "NULL" if scheme == "hindi" else ","]) for _ in order[1:]),
        ]
        yield " ".join(
            f"{form}/{chance.choice(tags)}/{heads[word]}/{chance.choice(labels)}"
            for word, form in enumerate(forms, 1)
        )


@pytest.mark.parametrize(("method", "seed"), [("ranked", 1), ("rules", 2)])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_random_sentences_under_random_overrides(tmp_path, scheme, method, seed):
    chance, deps = random.Random(seed), tmp_path / "in.conll"
    deps.write_text(conll(*sentences(chance, scheme, 25)))
    own = shutil.copytree(load_profile(scheme).folder, tmp_path / scheme)
    (own / "conventions.txt").write_text("convention twice\n  why Never twice.\n  never NP < NP | < VP\n")
    options = {"profile": own, "method": method, "jobs": 1}
    if scheme == "plain":
        options["rules"] = dep2tag.extract_rules(
            *write_pairs(tmp_path, "pairs", invented_pairs(20, 1)), profile=own
        )
    else:
        options["rules"] = dep2tag.Rules(bundled_rules(load_profile(scheme), 0, SILENT))
    dep2tag.convert_treebank(deps, tmp_path / "first", **options)
    met = [
        (step["frame"], etree)
        for result in dep2tag.read_folder(tmp_path / "first")
        for step, etree in zip(result.derivation["etrees"], result.etrees, strict=True)
        if "-NONE-" not in etree
    ]
    lines = {
        frame: ("never", etree)
        if chance.random() < 0.5
        else ("always", etree.replace("NP", chance.choice(["VP", "NEW"])))
        for frame, etree in chance.sample(met, 12)
    }
    (tmp_path / "overrides").write_text(
        "".join(f"{verb}\t{frame}\t{etree}\n" for frame, (verb, etree) in lines.items())
    )

    report = dep2tag.convert_treebank(
        deps, tmp_path / "out", overrides=tmp_path / "overrides", k_best=2, **options
    )
    assert (report["converted"], dep2tag.verify_folder(tmp_path / "out")) == (25, [])
    breaking = {breach["id"] for breach in dep2tag.lint_trees(tmp_path / "out", profile=own)["breaches"]}
    assert breaking == {flagged["id"] for flagged in report["flagged"]}
    obeyed = 0
    for result in dep2tag.read_folder(tmp_path / "out"):
        unmet = {each["word"] for each in result.derivation.get("unmet", [])}
        for step, etree in zip(result.derivation["etrees"], result.etrees, strict=True):
            if step["frame"] in lines and step["anchor"] not in unmet:
                verb, named = lines[step["frame"]]
                assert (etree == named) == (verb == "always")
                obeyed += 1
    assert obeyed >= 6
