"""`dep2tag induce`"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dep2tag.cli.console import ConsoleProgress
from dep2tag.cli.options import Encoding, Jobs, Seed, Strict
from dep2tag.cli.train import Adjunction
from dep2tag.induction.options import EM_ITERATIONS, SWEEPS, TAG_SAMPLES, InduceOptions


class Method(StrEnum):
    pcfg = "pcfg"
    tsg = "tsg"
    tsg_expanded = "tsg-expanded"
    ostag = "ostag"
    tag = "tag"


def command(
    trees: Annotated[
        list[Path],
        Argument(metavar="TREES...", help="Bracketed trees, or a folder that `convert` wrote."),
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="MODEL", help="The model file. Its grammar goes to MODEL.tag.")
    ],
    method: Annotated[Method, Option("--method", help="The kind of grammar.")] = Method.ostag,
    iterations: Annotated[
        int | None,
        Option("--iterations", metavar="N", min=1, help=f"The sampler's sweeps. Default: {SWEEPS}."),
    ] = None,
    samples: Annotated[
        int | None,
        Option(
            "--samples",
            metavar="N",
            min=1,
            help=f"Average the counts of N late sweeps. Default: 1, or {TAG_SAMPLES} for tag.",
        ),
    ] = None,
    em_iterations: Annotated[
        int | None,
        Option("--em-iterations", metavar="N", min=0, help=f"Default: {EM_ITERATIONS}, or 0 for tag."),
    ] = None,
    adjunction: Annotated[
        Adjunction | None, Option("--adjunction", help="For ostag: OSTAG1, OSTAG2 or OSTAG3. Default: node.")
    ] = None,
    spine: Annotated[bool, Option("--spine", help="For tag and ostag: allow adjunction on spines.")] = False,
    gibbs: Annotated[
        bool, Option("--gibbs", help="Use the local Gibbs sampler, a baseline, in place of the blocked one.")
    ] = False,
    heads: Annotated[
        Path | None,
        Option("--heads", metavar="FILE", help="A head table. Default: one for Penn Treebank labels."),
    ] = None,
    seed: Seed = 0,
    encoding: Encoding = None,
    jobs: Jobs = None,
    strict: Strict = False,
) -> None:
    """Induce a PCFG, a TSG or a TAG from bracketed trees, as a model that `parse` takes."""
    options = InduceOptions(
        method.value, iterations, em_iterations, seed, adjunction and adjunction.value, spine, gibbs, samples
    )
    from dep2tag.parsing.induce_job import grammar_files, induce_model

    progress = ConsoleProgress()
    model = induce_model(
        trees, output, options, heads=heads, encoding=encoding, jobs=jobs, strict=strict, progress=progress
    )
    auxiliary = sum(template.is_auxiliary for template in model.grammar.templates.values())
    files = ", ".join(map(str, [output, *grammar_files(output, options)]))
    initial = len(model.grammar.templates) - auxiliary
    progress.note(f"Wrote {files}: {initial:,} initial and {auxiliary:,} auxiliary trees.")
