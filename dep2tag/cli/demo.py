import shlex
from pathlib import Path

from dep2tag.cli import options
from dep2tag.cli.console import ConsoleProgress
from dep2tag.cli.convert import summary


def command(output: options.OutputFolder = Path("dep2tag-demo")) -> None:
    """Convert a few Hindi sentences, and show one from its dependencies to its tree."""
    from importlib.resources import as_file

    from dep2tag.api.conversion import convert_treebank
    from dep2tag.corpora.folder import read_derivations, read_grammar
    from dep2tag.rules.profile import BUNDLED
    from dep2tag.view.text import derivation_text

    with as_file(BUNDLED / "hindi" / "demo.ssf") as sentences:
        report = convert_treebank(sentences, output, jobs=1, progress=ConsoleProgress())
    print(derivation_text(next(read_derivations(output)), read_grammar(output).templates))
    folder = shlex.quote(str(output))
    print(
        f"\n{summary(report)}\n"
        f"The rules came from {report['pairs']} other sentences, which are bundled and model-labelled.\n"
        f"Wrote {output}\n\n"
        "Next:\n"
        f"  dep2tag verify {folder}\n"
        f"  dep2tag show {folder} -o demo.html\n"
        "Then with a treebank of your own:\n"
        "  dep2tag convert treebank.conllu -o converted\n"
        "  dep2tag train converted -o model\n"
        "  dep2tag parse model sentences.txt -o parsed"
    )
