"""Conversion of the Hindi and Urdu treebanks with only the bundled pairs.

    python -m benchmarks.hindi [FOLDER_TO_KEEP_THE_OUTPUT_IN]

Every measure is taken from the output folder and the input DS, not from the rules' own records.
"""

import json
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import msgspec

from benchmarks.common import data_folder, dep2tag, header, row, yardstick
from dep2tag.corpora.brackets.penn import parse_tree
from dep2tag.corpora.reading.anncorra import anncorra_tag
from dep2tag.corpora.treebank import Treebank
from dep2tag.rules.profile import load_profile
from dep2tag.trees.derivation import Derivation
from dep2tag.trees.phrase import Tree
from dep2tag.trees.sentence import Sentence, dependents_of, top_down

TREEBANKS = (
    "hdtb/dev-words",
    "hdtb/dev-conll",
    "hdtb/dev-chunks",
    "hdtb/dev-wx",
    "hdtb/train-words.ssf.gz",
    "hdtb/train-chunks.ssf.gz",
    "hindi-propbank",
    "urdu-propbank",
    "telugu",
    "ud/hi_pud.conllu",
    "ud/hi-ud-dev.conllu",
)
TIMED = "hdtb/train-words.ssf.gz"
SUBJECTS = ("k1", "k1:theme", "k2:subject")
PUNCTUATION = "SYM"
AUXILIARY = "lwg__vaux"


def sentences(folder: Path) -> Iterator[tuple[Derivation, Tree]]:
    categories = load_profile("hindi").categories
    with (folder / "derivations.jsonl").open("rb") as lines, (folder / "trees.mrg").open("rb") as trees:
        for line, tree in zip(lines, trees, strict=True):
            yield msgspec.json.decode(line, type=Derivation), parse_tree(tree.decode(), categories)


def is_binary(tree: Tree) -> bool:
    phrases = (node for node in tree.subtrees() if not node.is_preterminal)
    return all(sum(child.category != PUNCTUATION for child in node.children) <= 2 for node in phrases)


def coverage(folder: Path) -> tuple[float, float]:
    """The percentages of words and of main verbs whose etree is from an exact rule or the first backoff."""
    words, verbs = [], []
    for derivation, _ in sentences(folder):
        positions = derivation.ds.word_positions()
        for step in derivation.etrees:
            words.append(step.backoff in ("exact", "coarse"))
            if anncorra_tag(derivation.ds.tags[positions[step.anchor - 1] - 1]) == "VM":
                verbs.append(words[-1])
    return 100 * sum(words) / len(words), 100 * sum(verbs) / len(verbs)


def subtrees_kept(folder: Path) -> float:
    """The percentage of the DS's unbroken subtrees of two or more words that are phrases of the tree.

    A run of auxiliaries is left out: the DS chains them, and the tree gives each its own VP.
    """
    kept = []
    for derivation, tree in sentences(folder):
        ds = derivation.ds
        counted = [
            position for position in ds.word_positions() if anncorra_tag(ds.tags[position - 1]) != PUNCTUATION
        ]
        rank = {position: number for number, position in enumerate(counted)}
        phrases: set[frozenset[int]] = set()
        _collect_phrases(tree, iter([rank.get(position) for position in ds.word_positions()]), phrases)
        below = [{rank[position]} if position in rank else set() for position in range(len(ds.heads) + 1)]
        for position in reversed(top_down(dependents_of(ds.heads))):
            words = below[position]
            below[ds.heads[position - 1]] |= words
            is_unbroken = len(words) > 1 and max(words) - min(words) + 1 == len(words)
            if is_unbroken and not ds.labels[position - 1].startswith(AUXILIARY):
                kept.append(frozenset(words) in phrases)
    return 100 * sum(kept) / len(kept)


def _collect_phrases(node: Tree, ranks: Iterator[int | None], phrases: set[frozenset[int]]) -> frozenset[int]:
    if node.is_preterminal:
        return frozenset() if node.is_empty_leaf else frozenset({next(ranks)} - {None})
    words = frozenset().union(*[_collect_phrases(child, ranks, phrases) for child in node.children])
    phrases.add(words)
    return words


def verbs_with_case(tree: Tree) -> set[int]:
    """The words, counted from 0, that have `(NP *CASE*)` as their complement."""
    words = [node for node in tree.subtrees() if node.is_preterminal and not node.is_empty_leaf]
    numbers = {id(node): number for number, node in enumerate(words)}
    found = set()
    for node in tree.subtrees():
        if node.category == "VP-Pred" and any(map(_is_case_trace, node.children)):
            while node and not node.is_preterminal:
                node = next((part for part in node.children if part.category in ("VP-Pred", "V'", "V")), None)
            found.add(numbers.get(id(node), -1))
    return found


def _is_case_trace(node: Tree) -> bool:
    return not node.is_preterminal and not node.words() and node.children[0].children == ["*CASE*"]


def objectless_verbs(derivation: Derivation) -> Iterator[tuple[int, str]]:
    """Each verb with a k1 and neither object nor predicate, as a word's number and the role of its k1."""
    ds = derivation.ds
    dependents = dependents_of(ds.heads)
    roles = {(entry.token, node): role for entry in derivation.predicates for role, node in entry.roles}
    for number, verb in enumerate(ds.word_positions()):
        labels = {ds.labels[node - 1].lower(): node for node in dependents[verb]}
        silent = [roles.get((verb, node)) for node in dependents[verb] if ds.labels[node - 1] == "pbarg"]
        if ds.tags[verb - 1] == "VM" and not {"k2", "k1s", "k2s"} & labels.keys() and "ARG1" not in silent:
            role = roles.get((verb, labels.get("k1"))) or roles.get((labels.get("pof"), labels.get("k1")))
            if role in ("ARG0", "ARG1"):
                yield number, role


def case_counts(folder: Path, roles_from: Path) -> Counter[tuple[str, bool]]:
    """How many objectless verbs have *CASE* and how many lack it, by the role of their k1."""
    return Counter(
        (role, number in verbs_with_case(tree))
        for (_, tree), (item, _) in zip(sentences(folder), sentences(roles_from), strict=True)
        for number, role in objectless_verbs(item)
    )


def controllers(derivation: Derivation, tree: Tree) -> dict[int, int]:
    """For each verb whose subject is a coindexed EC, the antecedent's head word. Words count from 0."""
    ds = derivation.ds_const
    leaves = [node for node in tree.subtrees() if node.is_preterminal]
    positions = {id(leaf): position for position, leaf in enumerate(leaves, 1)}
    words = {position: number for number, position in enumerate(ds.word_positions())}
    heads = {}
    for node in tree.subtrees():
        if node.index and not node.is_preterminal:
            inside = {positions[id(leaf)] for leaf in node.subtrees() if leaf.is_preterminal}
            heads[node.index] = next(each for each in inside if ds.heads[each - 1] not in inside)
    return {
        words[head]: words[heads[leaf.index]]
        for leaf, head, label in zip(leaves, ds.heads, ds.labels, strict=True)
        if label in SUBJECTS and head in words and heads.get(leaf.index) in words
    }


def propbank_controllers(sentence: Sentence) -> Iterator[tuple[int | None, int | None]]:
    """Each PRO that has a `pbref`, as its verb and its controller. A silent one has no number."""
    tokens = sentence.tokens
    words = {token.id: number for number, token in enumerate(token for token in tokens if not token.empty)}
    for token in tokens:
        if "ectype=PRO" in token.feats and token.antecedent:
            verb = tokens[token.head - 1]
            is_host = verb.deprel == "pof" and verb.xpos != "VM"
            controller = tokens[token.antecedent - 1]
            yield (
                words.get(verb.head if is_host else verb.id),
                words.get(controller.antecedent or controller.id),
            )


def control_counts(folder: Path, propbank: Path) -> Counter[str]:
    """How many of PropBank's controllers the trees have `right`, `wrong` or `missing`."""
    found = {tuple(item.words): controllers(item, tree) for item, tree in sentences(folder)}
    counts = Counter[str]()
    for sentence in Treebank([propbank]).sentences():
        for verb, controller in propbank_controllers(sentence):
            ours = found[tuple(sentence.words)].get(verb)
            counts["missing" if ours is None else "right" if ours == controller else "wrong"] += 1
    return counts


def convert_all(data: Path, scratch: Path) -> dict[str, Path]:
    dependencies, trees = load_profile("hindi").pair_files
    dep2tag("extract", *dependencies, "--phrases", *trees, "-o", scratch / "rules")
    header("treebank", "profile", "sentences", "converted", "listed as broken", "verify", "binary trees")
    folders, runs = {}, {}
    for name in TREEBANKS:
        folder = folders[name] = scratch / name.replace("/", "-")
        rules = [] if name == TIMED or name.startswith("ud/") else ["--rules", scratch / "rules"]
        runs[name] = dep2tag("convert", data / name, *rules, "--jobs", 1, "-o", folder)
        dep2tag("verify", folder)  # a failure ends the benchmark
        report = json.loads((folder / "report.json").read_text(encoding="utf-8"))
        binary = sum(is_binary(tree) for _, tree in sentences(folder)) if report["profile"] == "hindi" else ""
        counts = report["sentences"], report["converted"], len(report["skipped"])
        row(f"`{name}`", report["profile"], *counts, "passes", binary)
    run, unit = runs[TIMED], yardstick()
    header(f"`{TIMED}`: seconds", "CPU seconds", "yardsticks", "MB")
    row(run.seconds, run.cpu_seconds, run.cpu_seconds / unit.cpu_seconds, round(run.megabytes))
    return folders


def main() -> None:
    data = data_folder()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(sys.argv[1] if sys.argv[1:] else name)
        scratch.mkdir(exist_ok=True)
        folders = convert_all(data, scratch)
        header("treebank", "words by rule or first backoff", "main verbs", "unbroken subtrees kept")
        for name in ("hdtb/dev-words", "hdtb/dev-conll", "hindi-propbank", "urdu-propbank", "telugu"):
            row(f"`{name}`", *coverage(folders[name]), subtrees_kept(folders[name]))
        header("treebank", "k1 is ARG1: with `*CASE*`", "k1 is ARG0: with `*CASE*`", "agreement")
        for name in ("hindi-propbank", "urdu-propbank"):
            bare = scratch / f"{name}-bare"
            dep2tag("convert", data / name, "--no-propbank", "--rules", scratch / "rules", "-o", bare)
            for title, folder in ((name, folders[name]), (f"{name} --no-propbank", bare)):
                counts = case_counts(folder, folders[name])
                shares = [
                    f"{counts[role, True]} of {counts[role, True] + counts[role, False]}"
                    for role in ("ARG1", "ARG0")
                ]
                row(
                    f"`{title}`",
                    *shares,
                    100 * (counts["ARG1", True] + counts["ARG0", False]) / counts.total(),
                )
        header("`--no-propbank`", "controller right", "wrong", "missing", "% right")
        for name in ("hindi-propbank", "urdu-propbank"):
            control = control_counts(scratch / f"{name}-bare", data / name)
            kinds = [control[kind] for kind in ("right", "wrong", "missing")]
            row(f"`{name}`", *kinds, 100 * control["right"] / control.total())


if __name__ == "__main__":
    main()
