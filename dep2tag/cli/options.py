"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Dependencies = Annotated[
    list[Path], Argument(metavar="DEPS...", help="Dependency treebank: files, .gz or .xz, folders, or -.")
]
Folder = Annotated[Path, Argument(metavar="DIR", help="A folder that `convert` or `parse` wrote.")]
Phrases = Annotated[
    list[Path] | None, Option("--phrases", metavar="TREES", help="Phrase-structure trees; may be repeated.")
]
PropBank = Annotated[
    list[Path] | None, Option("--propbank", metavar="PB", help="A PropBank layer; may be repeated.")
]
NoPropBank = Annotated[bool, Option("--no-propbank", help="Ignore all PropBank annotation.")]
ProfileName = Annotated[
    str | None,
    Option("--profile", metavar="P", help="hindi, ud, plain or a folder. Default: told from the labels."),
]
Format = Annotated[str | None, Option("--format", help="The input's format. Default: told from its content.")]
Encoding = Annotated[str | None, Option("--encoding", help="The input's encoding. Default: UTF-8 or UTF-16.")]
PhrasesEncoding = Annotated[
    str | None, Option("--phrases-encoding", help="The encoding of the trees. Default: --encoding.")
]
PropBankEncoding = Annotated[
    str | None, Option("--propbank-encoding", help="The encoding of the PropBank layer. Default: --encoding.")
]
Jobs = Annotated[int | None, Option("--jobs", "-j", min=1, help="Worker processes. Default: every core.")]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
Strict = Annotated[bool, Option("--strict", help="Stop at the first broken sentence.")]
Seed = Annotated[int, Option("--seed", min=0, max=2**31 - 1, help="Seed for all that is random.")]
KBest = Annotated[
    int, Option("--k-best", metavar="K", min=1, max=10_000, help="Also write the K best derivations.")
]
Rules = Annotated[Path | None, Option("--rules", metavar="RULES", help="Rules that `extract` wrote.")]
Overrides = Annotated[
    list[Path] | None,
    Option(
        "--overrides", metavar="FILE", help="Lines of always or never, a frame and an etree; may be repeated."
    ),
]
Bundled = Annotated[
    bool | None,
    Option(
        "--bundled/--no-bundled",
        help="Join the profile's example pairs to yours. Default: if they predict your trees well.",
    ),
]
OutputFolder = Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to write.")]
SearchedTrees = Annotated[
    Path, Argument(metavar="DIR_OR_TREES", help="A folder that `convert` or `parse` wrote, or trees.")
]
TreesDependencies = Annotated[
    list[Path] | None,
    Option("--deps", metavar="DEPS", help="The dependencies of a file of trees; may be repeated."),
]
TreesProfile = Annotated[
    str | None,
    Option(
        "--profile", metavar="P", help="A name or a folder. Default: the report's, or told from the input."
    ),
]
