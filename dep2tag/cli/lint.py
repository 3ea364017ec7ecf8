"""`dep2tag lint`."""

from typer import Exit

from dep2tag.cli import options
from dep2tag.cli.console import ConsoleProgress


def command(
    trees: options.SearchedTrees,
    deps: options.TreesDependencies = None,
    profile: options.TreesProfile = None,
    encoding: options.Encoding = None,
    strict: options.Strict = False,
    jobs: options.Jobs = None,
) -> None:
    """List where trees break a profile's conventions. Exits 1 on a breach."""
    from dep2tag.api.searching import lint_trees

    report = lint_trees(
        trees,
        deps=deps or (),
        profile=profile,
        encoding=encoding,
        strict=strict,
        jobs=jobs,
        progress=ConsoleProgress(),
    )
    breaches, counts = report["breaches"], report["counts"]
    for breach in breaches:
        print(breach["id"], breach["convention"], breach["explanation"], breach["subtree"], sep="\t")
    if breaches:
        print()
    for name, count in counts.items():
        print(f"{count:7,}  {name}")
    checked = f"{len(counts)} of the {len(counts) + len(report['unchecked'])} conventions"
    print(f"Breaches: {len(breaches):,} in {report['trees']:,} trees, by {checked} of {report['profile']}.")
    if breaches:
        raise Exit(1)
