"""`dep2tag train`"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dep2tag.cli.console import ConsoleProgress
from dep2tag.cli.options import Encoding, Jobs, Scheduler, Seed, Strict


class Adjunction(StrEnum):
    symbol = "symbol"
    child = "child"
    node = "node"


def command(
    source: Annotated[
        Path,
        Argument(
            metavar="DIR", help="A folder that `convert` wrote; or a model, a grammar.tag or an XMG grammar."
        ),
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL", help="The model file to write.")],
    generative: Annotated[
        bool, Option("--generative", help="Train only the OSTAG parser, and let EM refine its nodes.")
    ] = False,
    adjunction: Annotated[
        Adjunction | None,
        Option(
            "--adjunction", help="OSTAG1, OSTAG2 or OSTAG3. Default: node for a folder, child for a grammar."
        ),
    ] = None,
    spine_adjunctions: Annotated[
        int | None,
        Option("--spine-adjunctions", metavar="K", min=0, help="Levels of adjunction on spines. Default: 0."),
    ] = None,
    insertion: Annotated[
        bool, Option("--insertion", help="Allow TIG's left and right adjunction on spines.")
    ] = False,
    trees: Annotated[
        list[Path] | None, Option("--trees", metavar="TREES", help="Whole trees for EM; may be repeated.")
    ] = None,
    brackets: Annotated[
        list[Path] | None,
        Option("--brackets", metavar="FILE", help="Partly bracketed sentences for EM; may be repeated."),
    ] = None,
    text: Annotated[
        list[Path] | None,
        Option("--text", metavar="FILE", help="Tokenised sentences for EM; may be repeated."),
    ] = None,
    dev: Annotated[
        Path | None, Option("--dev", metavar="DEV", help="A folder, trees or text, to stop early on.")
    ] = None,
    iterations: Annotated[
        int | None,
        Option(
            "--iterations",
            metavar="N",
            min=0,
            help="Most EM iterations. Default: 20 a round with --generative, 0 for a folder alone, else 10.",
        ),
    ] = None,
    smoothing: Annotated[
        float | None,
        Option(
            "--smoothing", metavar="S", min=0, max=1e6, help="Strength of smoothing; 0 for none. Default: 1."
        ),
    ] = None,
    prior: Annotated[
        float | None,
        Option(
            "--prior",
            metavar="W",
            min=0,
            max=1e6,
            help="Weight of the starting counts in EM. Default: 1, unless they would count twice.",
        ),
    ] = None,
    epochs: Annotated[
        int | None,
        Option(
            "--epochs", metavar="N", min=1, help="Passes of the supertagger. Default: by the treebank's size."
        ),
    ] = None,
    encoder: Annotated[
        str | None,
        Option("--encoder", metavar="NAME", help="Fine-tune this Hugging Face encoder: a name or a folder."),
    ] = None,
    device: Annotated[
        str | None,
        Option("--device", metavar="D", help="Where the encoder trains, such as cuda. Default: cpu."),
    ] = None,
    seed: Seed = 0,
    encoding: Encoding = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    strict: Strict = False,
) -> None:
    """Train a parser on a folder of derivations, or run EM from a model or a grammar."""
    from dep2tag.parsing.train_job import TrainOptions, train_model

    options = TrainOptions(
        adjunction=adjunction.value if adjunction else None,
        spine_adjunctions=spine_adjunctions,
        insertion=insertion,
        generative=generative,
        iterations=iterations,
        smoothing=smoothing,
        prior=prior,
        epochs=epochs,
        seed=seed,
        encoder=encoder,
        device=device,
    )
    progress = ConsoleProgress()
    model = train_model(
        source,
        output,
        options,
        trees=trees or (),
        brackets=brackets or (),
        text=text or (),
        dev=dev,
        encoding=encoding,
        jobs=jobs,
        scheduler=scheduler,
        strict=strict,
        progress=progress,
    )
    templates, parts = len(model.grammar.templates), ", ".join(sorted(model.parts))
    progress.note(f"Wrote {output}: {templates:,} templates; parts: {parts}.")
