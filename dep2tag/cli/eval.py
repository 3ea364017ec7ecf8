"""`dep2tag eval`."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from dep2tag.cli.options import Encoding

_NAMED_AT_MOST = 20
_OF_DERIVATIONS = {
    "supertags": "Supertags",
    "unlabelled_attachment": "Unlabelled attachment",
    "labelled_attachment": "Labelled attachment",
    "roles": "Roles, F1",
}


def command(
    gold: Annotated[Path, Argument(metavar="GOLD", help="The right trees, or a folder that has them.")],
    test: Annotated[Path, Argument(metavar="TEST", help="The trees to score, or a folder that has them.")],
    profile: Annotated[
        str | None,
        Option(
            "--profile", metavar="P", help="Gives punctuation tags and categories. Default: told from GOLD."
        ),
    ] = None,
    errors: Annotated[int, Option("--errors", metavar="N", min=0, help="List the N commonest errors.")] = 10,
    as_json: Annotated[bool, Option("--json", help="Print every figure as JSON.")] = False,
    strict: Annotated[bool, Option("--strict", help="Stop if a tree is broken or has no partner.")] = False,
    encoding: Encoding = None,
) -> None:
    """Score trees against gold trees, as EVALB does. For two folders, also score the derivations."""
    from dep2tag.api.evaluation import evaluate

    report = evaluate(gold, test, profile=profile, errors=errors, strict=strict, encoding=encoding)
    unmatched = report["unmatched"]
    for tree in unmatched[:_NAMED_AT_MOST]:
        print(f"{tree['file']}:{tree['line']}: {tree['reason']}", file=sys.stderr)
    if len(unmatched) > _NAMED_AT_MOST:
        print(f"and {len(unmatched) - _NAMED_AT_MOST:,} more, which --json lists", file=sys.stderr)
    print(json.dumps(report, ensure_ascii=False, indent=2) if as_json else _summary(report))


def _summary(report: dict[str, Any]) -> str:
    lines = [
        f"Sentences    {report['sentences']:6}",
        f"Precision    {report['precision']:6.2f}",
        f"Recall       {report['recall']:6.2f}",
        f"F1           {report['f1']:6.2f}",
        f"Exact match  {report['exact_match']:6.2f}",
    ]
    if report["unmatched"]:
        lines.append(f"Unmatched    {len(report['unmatched']):6}")
    if report["profile"]:
        lines.append(f"Profile      {report['profile']:>6}")
    if scores := report.get("derivations"):
        lines += ["", f"Derivations, over {scores['words']:,} words"]
        lines += [
            f"{title:22}{scores[key]:6.2f}"
            for key, title in _OF_DERIVATIONS.items()
            if scores[key] is not None
        ]
    rows = {
        "Empty categories": report["empty_categories"],
        **{f"  {kind}": scores for kind, scores in report["empty_categories_by_kind"].items()},
        "Coindexation": report["coindexation"],
        "Function tags": report["function_tags"],
    }
    if table := [_row(name, scores) for name, scores in rows.items() if scores["gold"] or scores["test"]]:
        lines += ["", f"{'':18}{'gold':>7}{'test':>7}{'precision':>11}{'recall':>8}{'F1':>8}", *table]
    if report["errors"]:
        lines += ["", "Commonest errors"]
        lines += [f"{error['count']:7}  {error['kind']}: {error['label']}" for error in report["errors"]]
    return "\n".join(lines)


def _row(name: str, scores: dict[str, Any]) -> str:
    counts = f"{name:18}{scores['gold']:7}{scores['test']:7}"
    return f"{counts}{scores['precision']:11.2f}{scores['recall']:8.2f}{scores['f1']:8.2f}"
