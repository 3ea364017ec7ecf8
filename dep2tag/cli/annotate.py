from pathlib import Path
from typing import Annotated

from typer import Option

from dep2tag.cli import options
from dep2tag.cli.console import ConsoleProgress

_PROJECT = "The folder that keeps your work. Name it again to go on."


def command(
    deps: options.Dependencies,
    project: Annotated[Path, Option("--output", "-o", metavar="PROJECT", help=_PROJECT)],
    phrases: options.Phrases = None,
    port: Annotated[
        int, Option("--port", metavar="N", min=0, max=65535, help="The port to listen on; 0 is any free one.")
    ] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the page's address.")] = False,
    propbank: options.PropBank = None,
    profile: options.ProfileName = None,
    bundled: options.Bundled = None,
    no_propbank: options.NoPropBank = False,
    format: options.Format = None,
    encoding: options.Encoding = None,
    phrases_encoding: options.PhrasesEncoding = None,
    propbank_encoding: options.PropBankEncoding = None,
    jobs: options.Jobs = None,
    seed: options.Seed = 0,
) -> None:
    """Correct trees in the browser, while the rest of the treebank learns from them."""
    from dep2tag.workbench.opening import annotate_treebank

    annotate_treebank(
        deps, project, phrases=phrases or (), port=port, browser=not no_browser, propbank=propbank or (),
        profile=profile, bundled=bundled, use_propbank=not no_propbank, format=format, encoding=encoding,
        phrases_encoding=phrases_encoding, propbank_encoding=propbank_encoding, jobs=jobs, seed=seed,
        on_ready=lambda address: print(address, flush=True), progress=ConsoleProgress(),
    )  # fmt: skip
