from pathlib import Path

import dep2tag

PAIRS = Path(dep2tag.__file__).parent / "rules" / "profiles" / "hindi" / "pairs"
HINDI_PAIRS = [PAIRS / "pairs.ssf", "--phrases", PAIRS / "pairs.mrg"]
QUICK = {"epochs": 3, "iterations": 1}

# "with" modifies the verb phrase or the noun phrase.
ATTACHMENT = """
saw    (S NP! (VP (V "saw") NP!))
owls   (NP (N "owls"))
mice   (NP (N "mice"))
verbal (VP VP* (PP (P "with") NP!))
nounal (NP NP* (PP (P "with") NP!))
"""
AMBIGUOUS = "owls saw mice with owls"


def written(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def some_hindi(path, count):
    """The dependencies of the first few bundled pairs."""
    sentences = HINDI_PAIRS[0].read_text(encoding="utf-8").split("</Sentence>")
    return written(path, "</Sentence>".join([*sentences[:count], "\n"]))


def files_of(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def rows_of(folder):
    """The rows of supertags.conllu, sentence by sentence."""
    blocks = (folder / "supertags.conllu").read_text(encoding="utf-8").split("\n\n")[:-1]
    return [[row.split("\t") for row in block.split("\n") if not row.startswith("#")] for block in blocks]
