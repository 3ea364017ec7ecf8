"""Why each word of a sentence has its etree, from what the conversion recorded."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import msgspec
from msgspec import Struct

from dep2tag.convert.converter import RULES
from dep2tag.convert.etree_sets import COARSE, EXACT, GIVEN, OVERRIDE, OWN_TAG, PROJECTION, anchored, general
from dep2tag.convert.overrides import ALWAYS, Overrides
from dep2tag.corpora.folder import DERIVATIONS, read_grammar
from dep2tag.errors import Dep2tagError
from dep2tag.explain.matched_rules import read_matched_rules
from dep2tag.extract.analysis import split_label
from dep2tag.extract.outlines import Etree, etree_of
from dep2tag.extract.rule_table import Rule, RuleTable
from dep2tag.output import REPORT
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.derivation import Derivation, Step
from dep2tag.trees.replay import derive
from dep2tag.trees.template import ANCHOR, Kind, Node, Template
from dep2tag.view.picture import find_sentence
from dep2tag.view.sheet import described_changes, words_of_nodes

_PARSED = "`parse` chose these etrees by its model, not by conversion rules, so the words have no frames."
_UNRECORDED = (
    "An earlier release wrote this folder, and recorded no frames or rules. Run `convert` again to see them."
)


class Match(Struct):
    """The rules of one frame that have one etree, with a sentence that they came from."""

    count: int
    etree: str
    source_id: str
    source: str  # its word is in <>
    taken: bool = False


class Rewriting(Struct):
    """What a DS_const rule did to the word, or to an EC in its etree."""

    rule: str
    node: str
    edit: str


class Word(Struct):
    """`decided_by` is a name for programs, and `reason` says the same to people."""

    number: int
    word: str
    etree: str
    backoff: str
    frame: str
    coarse_frame: str
    passed_over: bool
    override: str
    convention: str
    decided_by: str = ""
    reason: str = ""
    exact_rules: list[Match] = []
    coarse_rules: list[Match] = []
    rewritings: list[Rewriting] = []
    unmet_overrides: list[str] = []
    override_line: str = ""
    tag: str = ""


class Explanation(Struct):
    id: str
    tree: str
    method: str
    words: list[Word]
    breaches: list[str]
    notes: list[str] = []


class _Report(Struct):
    method: str = ""


def explain_in_folder(folder: Path, sentence: str | None, progress: Progress = SILENT) -> Explanation:
    line, derivation = find_sentence(folder, sentence, progress)
    has_frames = any(step.frame for step in derivation.etrees)
    table, report = (
        (read_matched_rules(folder), _report(folder)) if has_frames else (RuleTable([]), _Report())
    )
    templates = read_grammar(folder).templates
    try:
        return explain(derivation, templates, table, report.method)
    except Dep2tagError as error:
        raise Dep2tagError(error.reason, str(folder / DERIVATIONS), line, derivation.id) from None


def explain(
    derivation: Derivation, templates: Mapping[str, Template], table: RuleTable, method: str
) -> Explanation:
    """`table` must have the rules that match the sentence's frames."""
    tree = derive(derivation.etrees, derivation.words, templates).flattened()
    tags = derivation.ds_const and derivation.ds_const.tags
    positions = derivation.ds_const.word_positions() if derivation.ds_const else []
    tag_of = {number: tags[at - 1] for number, at in enumerate(positions, 1) if tags and at <= len(tags)}
    steps = sorted((step for step in derivation.etrees if step.anchor), key=lambda step: step.anchor)
    words = {
        step.anchor: _word(
            step, derivation, templates[step.template].text, tag_of.get(step.anchor, ""), table
        )
        for step in steps
    }
    overrides = _overrides_nearby(derivation)
    for number, word in words.items():
        word.decided_by, word.reason = _decision(word, method == RULES, overrides.get(number, ""))
    for word in (words[step.anchor] for step in steps if step.closed):
        word.decided_by, word.reason = (
            "grammar",
            "--closed ruled out the first choice, here or at a word nearby",
        )
    _add_events(words, derivation)
    is_recorded = any(step.frame or step.backoff == GIVEN for step in steps)
    notes = [] if is_recorded else [_UNRECORDED if derivation.ds else _PARSED]
    return Explanation(derivation.id, str(tree), method, list(words.values()), derivation.breaches, notes)


def _report(folder: Path) -> _Report:
    file = folder / REPORT
    try:
        return msgspec.json.decode(file.read_text("utf-8-sig"), type=_Report)
    except (OSError, ValueError, msgspec.DecodeError):
        raise Dep2tagError("is missing or damaged, so the method is not known", str(file)) from None


def _word(step: Step, derivation: Derivation, etree: str, tag: str, table: RuleTable) -> Word:
    form = derivation.words[step.anchor - 1]
    recorded = step.backoff, step.frame, step.coarse_frame, step.passed_over, step.override, step.convention
    word = Word(step.anchor, form, etree, *recorded, tag=tag)
    if step.frame:
        word.exact_rules = _matches(table.exact.get(step.frame, ()), etree, tag, by_text=True)
        word.coarse_rules = _matches(table.coarse.get(step.coarse_frame, ()), etree, tag, by_text=False)
        word.override_line = override_line(word, etree)
    return word


def _matches(rules: Iterable[Rule], taken: str, tag: str, by_text: bool) -> list[Match]:
    """A coarse frame's rules come from words with other tags, so their etrees are given this word's."""
    found: dict[object, Match] = {}
    for rule in rules:
        text, etree = rule.template, general(rule)
        if etree and (own := etree_of(text)):
            etree = anchored(etree, tag)
            text = text.replace(_over_the_word(own), _over_the_word(etree))
        is_taken = text == taken or bool(etree and etree == etree_of(taken))
        match = Match(0, text, rule.example_id, rule.example, is_taken)
        found.setdefault(text if by_text or not etree else etree, match).count += rule.count
    if taken in found:  # others differ from it only in the nodes that flattening removes
        for match in found.values():
            match.taken = match.etree == taken
    return sorted(found.values(), key=lambda match: -match.count)


def _over_the_word(etree: Etree) -> str:
    """The preterminal as a template spells it, in quotes where a tag such as `$,` needs them."""
    category, tags = split_label(etree.preterminal)
    return str(Node(Kind.INNER, category, (ANCHOR,), False, tags))


def override_line(word: Word, etree: str) -> str:
    """Empty if no override can name the etree. A star that would be read as a wildcard is escaped."""
    frame, own = word.frame, etree_of(etree)
    if own and own.preterminal == word.tag and f"<{word.tag}>" not in frame:  # it fits words with other tags
        etree = etree.replace(_over_the_word(own), _over_the_word(own.with_preterminal(OWN_TAG)))
    try:
        [read] = Overrides([("", f"{ALWAYS}\t{frame}\t{etree}")], RuleTable([])).lines
    except (Dep2tagError, ValueError):
        return ""
    return "\t".join((ALWAYS, frame.replace("*", "\\*") if read.pattern else frame, etree))


def _overrides_nearby(derivation: Derivation) -> dict[int, str]:
    """For each word, an override that decided its head or a dependent, whose etree its own must fit."""
    nearby = {}
    for step in derivation.etrees:
        if step.parent >= 0:
            head = derivation.etrees[step.parent]
            for one, other in ((step, head), (head, step)):
                if other.override:
                    nearby[one.anchor] = other.override
    return nearby


def _decision(word: Word, by_counts: bool, nearby: str) -> tuple[str, str]:
    if word.backoff == GIVEN:
        return GIVEN, "the sentence's given tree"
    if not word.frame:
        return "unrecorded", ""
    if word.backoff == OVERRIDE:
        return OVERRIDE, f"the override {word.override}"
    name, reason = _choice(word, by_counts)
    if word.override:
        source = _source(word, by_counts)
        return OVERRIDE, f"the override {word.override} forbade the first choice; this is {source}"
    if word.convention:
        source = _source(word, by_counts)
        return "convention", f"the convention {word.convention} ruled out the first choice; this is {source}"
    if nearby and name != "only-rule":
        reason += f"; it also had to fit a neighbour's override, {nearby}"
    return name, reason


def _choice(word: Word, by_counts: bool) -> tuple[str, str]:
    if word.passed_over:
        why = "could not combine with their neighbours" if by_counts else "lost to the ranker's evidence"
        return "passed-over", f"the matching rules {why}; this is {_source(word, by_counts)}"
    rung, rules = _rung(word)
    if not rules:
        return "no-rule", f"no rule matches; this is {_source(word, by_counts)}"
    start, kind = ("", "rule") if rung == EXACT else ("no rule has the frame; ", "coarse rule")
    if len(rules) == 1:
        return "only-rule", f"{start}the only {kind}"
    if by_counts:
        return "counts", f"{start}counts in like surroundings, among the {len(rules)} {kind}s that match"
    return "ranker", f"{start}the ranker, among the {len(rules)} {kind}s that match"


def _rung(word: Word) -> tuple[str, list[Match]]:
    """The highest that has the word's etree, with its rules."""
    for rung, rules in ((EXACT, word.exact_rules), (COARSE, word.coarse_rules)):
        if any(rule.taken for rule in rules):
            return rung, rules
    return word.backoff, []


def _source(word: Word, by_counts: bool) -> str:
    rung, rules = _rung(word)
    if rules:
        return "another rule's etree" if rung == EXACT else "a coarse rule's etree"
    if rung == PROJECTION:
        return "a plain projection"
    return "assembled from seen spines and slots" if by_counts else "assembled by the ranker"


def _add_events(words: Mapping[int, Word], derivation: Derivation) -> None:
    owners = words_of_nodes(derivation)
    for rule, node, name, edit in described_changes(derivation):
        if word := words.get(owners.get(node, 0)):
            word.rewritings.append(Rewriting(rule, name, edit))
    for each in derivation.unmet:
        if word := words.get(each.word):
            word.unmet_overrides.append(each.override)
