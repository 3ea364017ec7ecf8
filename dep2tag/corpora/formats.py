"""Choose the files that hold a layer, and name what the others hold."""

import re
from collections.abc import Collection

from dep2tag.corpora.detection import EMPTY, TEXT, detect_format, with_spelling
from dep2tag.corpora.reading.sources import Source
from dep2tag.errors import Dep2tagError

DESCRIPTIONS = {
    "conllu": "CoNLL-U or CoNLL-X",
    "conllup": "CoNLL-U Plus",
    "corenlp": "CoreNLP or ClearNLP columns",
    "malt": "Malt-TAB",
    "conll2008": "CoNLL-2008",
    "conll2009": "CoNLL-2009",
    "up1": "Universal Propositions 1.0",
    "up2": "Universal Propositions 2.0",
    "up2-standoff": "stand-off Universal Propositions 2.0",
    "ssf": "SSF",
    "conllu-wx": "CoNLL-U or CoNLL-X",
    "ssf-wx": "SSF",
    "brackets": "bracketed trees",
    "tiger": "TIGER-XML",
    "negra": "NeGra export",
    "gold_conll": ".gold_conll columns",
    "pointers": "PropBank pointers",
    TEXT: "plain text",
    # Known only in order to be named:
    "penman": "trees in PENMAN notation, with labelled edges, which dep2tag does not read",
    "xml": "XML of another format than TIGER-XML or SSF",
    "columns": "columns in another layout",
}

_ALIASES = {
    "conll": "conllu",
    "conllx": "conllu",
    "conll08": "conll2008",
    "conll09": "conll2009",
    "clearnlp": "corenlp",
    "psd": "brackets",
    "mrg": "brackets",
    "ptb": "brackets",
}
_ADVICE = {
    "ssf": "; give it as DEPS, and its PropBank layer is read with it",
    "brackets": "; give trees with --phrases",
    **dict.fromkeys(("gold_conll", "pointers", "up2-standoff"), "; give it with --propbank"),
    "columns": "; name them in a first line such as `# global.columns = ID FORM XPOS HEAD DEPREL`",
}
_SPREADSHEET_ROW = re.compile(r'^(?:"1"\t|"?1"?([,;])(?:[^,;\n]*+\1){6})', re.MULTILINE)


def choose_sources(
    sources: list[Source], wanted: Collection[str], layer: str, notes: list[str], given: str | None = None
) -> list[tuple[Source, str]]:
    """Each source with its format. A folder's other files are passed over, with a line in `notes`."""
    notes += [f"passed over {each.name}, which is {each.unreadable}" for each in sources if each.unreadable]
    sources = [source for source in sources if not source.unreadable]
    if given:
        name = re.sub(r"(?<=conll)[- ]", "", given.lower())
        if (name := _ALIASES.get(name, name)) not in wanted:
            raise Dep2tagError(f"the format {given!r} is not one of {', '.join(wanted)}")
        return [(source, with_spelling(name, source.sample())) for source in sources]
    chosen, passed_over = [], []
    for source in sources:
        name = _detect_in_folder(source) if source.in_folder else detect_format(source)
        if name == TEXT and "brackets" in wanted and not source.in_folder and source.sample().startswith("("):
            name = "brackets"  # its reader will say what is wrong with it
        if name in wanted:
            chosen.append((source, name))
        elif name == EMPTY:
            notes.append(f"{source.name} is empty")
        else:
            found = "is in no format that dep2tag knows" if name == TEXT else f"holds {DESCRIPTIONS[name]}"
            expected = ", ".join(dict.fromkeys(DESCRIPTIONS[name] for name in wanted))
            advice = _ADVICE.get(name, "" if source.in_folder else _spreadsheet_advice(source))
            if TEXT in wanted and name != "columns":  # `parse` has none of those options
                advice = ""
            error = Dep2tagError(f"{found}; expected {layer} ({expected}){advice}", source.name)
            if not source.in_folder:
                next(source.chunks(), None)  # an endless first line is the better cause
                raise error
            passed_over.append(error)
    if passed_over and not chosen:
        raise passed_over[0]
    notes += [f"passed over {error.file}, which does not hold {layer}" for error in passed_over]
    return chosen


def _spreadsheet_advice(source: Source) -> str:
    if _SPREADSHEET_ROW.search(source.sample()):
        return "; it looks like a spreadsheet's export, so save it with tabs between columns and no quotes"
    return ""


def _detect_in_folder(source: Source) -> str:
    """A picture or an archive is passed over, but text in the wrong encoding is an error."""
    try:
        return detect_format(source)
    except Dep2tagError:
        if source.is_binary():
            return TEXT
        raise
