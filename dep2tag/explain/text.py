"""Differences and explanations for a terminal. Long lists are cut unless `whole` is set."""

from collections.abc import Iterator

from dep2tag.explain.difference import Difference, Kind, Place
from dep2tag.explain.reasons import Explanation, Match, Word
from dep2tag.view.figures import printable

_KINDS_SHOWN = 15
_SENTENCES_SHOWN = 5
_RULES_SHOWN = 3
_CAUSES_SHOWN = 2
_WORDS_AROUND = 4
_WIDEST = 500


def difference_text(difference: Difference, whole: bool = False) -> str:
    changed, kinds = len(difference.changed), difference.kinds
    lines = [f"{changed:,} of {_counted(difference.paired, 'tree')} changed"]
    lines[0] += f", in {_counted(len(kinds), 'way')}." if changed else "."
    for kind in kinds if whole else kinds[:_KINDS_SHOWN]:
        lines += ["", *_kind_lines(kind, whole)]
    if not whole and (rest := kinds[_KINDS_SHOWN:]):
        trees = len({number for kind in rest for number in kind.changed})
        lines += ["", f"{_counted(len(rest), 'rarer way')}, in {_counted(trees, 'tree')}: --all lists them."]
    for side, places in (("OLD", difference.only_old), ("NEW", difference.only_new)):
        if places:
            shown = places if whole else places[:_SENTENCES_SHOWN]
            lines += ["", f"Only in {side}: {_counted(len(places), 'sentence')}"]
            lines += [f"  {_name(place)}  {place.opening}" for place in shown]
            lines += [f"  and {len(places) - len(shown):,} more: --all lists them"] * (shown != places)
    return "\n".join(map(printable, lines))


def _kind_lines(kind: Kind, whole: bool) -> Iterator[str]:
    places = f", {kind.edits:,} places" if kind.edits > kind.trees else ""
    yield f"{_counted(kind.trees, 'tree')}{places}: {kind.kind}"
    if causes := kind.causes if whole else kind.causes[:_CAUSES_SHOWN]:
        yield "  cause  " + "; ".join(f"{each.cause} ({each.edits:,})" for each in causes)
    yield f"  in     {_name(kind.example.sentence)}"
    for side, tree in (("old", kind.example.old), ("new", kind.example.new)):
        yield f"  {side}    {tree if whole or len(tree) <= _WIDEST else tree[:_WIDEST] + ' …'}"


def explanation_text(explanation: Explanation, whole: bool = False) -> str:
    method = f", by --method {explanation.method}" if explanation.method else ""
    lines = [f"Sentence {explanation.id}{method}", explanation.tree, *explanation.notes]
    if explanation.breaches:
        lines.append(f"Flagged, as no tree was found that keeps: {', '.join(explanation.breaches)}.")
    lines = [*map(printable, lines)]
    for word in explanation.words:
        lines += ["", *map(printable, _word_lines(word, whole))]
        if word.override_line:
            lines.append("    " + "\t".join(map(printable, word.override_line.split("\t"))))
    if any(word.override_line for word in explanation.words):
        lines += ["", "A > marks the rule taken. Each `always` line is ready for a file of overrides."]
    return "\n".join(lines)


def _word_lines(word: Word, whole: bool) -> Iterator[str]:
    yield f"{word.number:<3} {word.word}"
    yield f"    etree     {word.etree}" + (f"  [{word.backoff}]" if word.backoff else "")
    if word.reason:
        yield f"    decided   {word.reason}"
    for each in word.rewritings:
        yield f"    DS_const  rule {each.rule}: {each.node} {each.edit}"
    for place in word.unmet_overrides:
        yield f"    unmet     the override {place} cannot be met here"
    if word.frame:
        yield f"    frame     {word.frame}"
        yield from _rule_lines(word.exact_rules, whole)
    if word.coarse_frame:
        yield f"    coarse    {word.coarse_frame}"
        yield from _rule_lines(word.coarse_rules, whole)


def _rule_lines(rules: list[Match], whole: bool) -> Iterator[str]:
    shown = [rule for place, rule in enumerate(rules) if whole or place < _RULES_SHOWN or rule.taken]
    for rule in shown:
        yield f"    {'>' if rule.taken else ' '} {rule.count:>6,}  {rule.etree}"
        yield f"                from {rule.source_id}: {rule.source if whole else _around(rule.source)}"
    if len(shown) < len(rules):
        yield f"              and {len(rules) - len(shown):,} more: --all lists them"


def _around(source: str) -> str:
    """The words next to the one in angle brackets."""
    words = source.split(" ")
    at = next((at for at, word in enumerate(words) if len(word) > 2 and word[0] + word[-1] == "<>"), 0)
    start, end = max(0, at - _WORDS_AROUND), at + _WORDS_AROUND + 1
    return " ".join(["…"] * (start > 0) + words[start:end] + ["…"] * (end < len(words)))


def _name(place: Place) -> str:
    return f"{place.id} (@{place.line})" if place.id else f"{place.file}:{place.line}"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
