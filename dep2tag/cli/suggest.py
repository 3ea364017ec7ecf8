import shlex
from typing import Annotated

from typer import Option

from dep2tag.cli import options
from dep2tag.cli.console import ConsoleProgress


def command(
    deps: options.Dependencies,
    count: Annotated[int, Option("--number", "-n", metavar="N", min=1, help="How many sentences to pick.")],
    output: options.OutputFolder,
    rules: options.Rules = None,
    phrases: options.Phrases = None,
    propbank: options.PropBank = None,
    profile: options.ProfileName = None,
    bundled: options.Bundled = None,
    no_propbank: options.NoPropBank = False,
    overrides: options.Overrides = None,
    format: options.Format = None,
    encoding: options.Encoding = None,
    phrases_encoding: options.PhrasesEncoding = None,
    propbank_encoding: options.PropBankEncoding = None,
    jobs: options.Jobs = None,
    seed: options.Seed = 0,
    strict: options.Strict = False,
    indent: Annotated[bool, Option("--indent", help="Write the drafts indented, each after its id.")] = False,
) -> None:
    """Pick the sentences that are most worth annotating next, with draft trees."""
    from dep2tag.api.conversion import suggest_sentences
    from dep2tag.convert.suggestion import DRAFTS

    report = suggest_sentences(
        deps, count, output, rules=rules, phrases=phrases or (), propbank=propbank or (), profile=profile,
        bundled=bundled, use_propbank=not no_propbank, format=format, encoding=encoding, jobs=jobs,
        seed=seed, strict=strict, overrides=overrides or (), progress=ConsoleProgress(),
        phrases_encoding=phrases_encoding, propbank_encoding=propbank_encoding, indent=indent,
    )  # fmt: skip
    again = ["dep2tag", "extract", *deps, "--phrases", output / DRAFTS]
    again += [word for path in phrases or () for word in ("--phrases", path)]
    print(
        f"Picked {len(report['suggested']):,} of {report['sentences']:,} sentences, "
        f"with {report['words']:,} words.\n"
        f"Correct the trees in {output / DRAFTS}, then learn from them and any earlier ones:\n"
        f"  {shlex.join(map(str, again))} -o RULES"
    )
