"""Load a grammar wherever one is asked for: `grammar.tag`, XMG XML, or a folder with either."""

from pathlib import Path

from dep2tag.corpora.folder import GRAMMAR
from dep2tag.corpora.reading.sources import Source, open_sources
from dep2tag.errors import Dep2tagError
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.grammar import Grammar, parse_grammar


def load_grammar(path: Path, progress: Progress = SILENT) -> Grammar:
    """The format is told from the content. `progress` hears what an XMG grammar loses."""
    file = _grammar_in(path) if path.is_dir() else path
    source = open_sources(file)[0]
    if source.is_binary():
        raise Dep2tagError("is not text, so it is neither a grammar.tag nor XMG XML", source.name)
    if source.sample().startswith("<"):
        return _read_xml(source, file, progress)
    return parse_grammar((line for _, line in source.lines()), source.name)


def _read_xml(source: Source, file: Path, progress: Progress) -> Grammar:
    # lxml is imported only for XML, since start-up time counts in `parse`.
    from dep2tag.corpora.xmg import grammar as xmg_grammar
    from dep2tag.corpora.xmg import lexicon as xmg_lexicon

    part = xmg_lexicon.part_of_xmg(source)
    if part is None:
        raise Dep2tagError("is XML, but no XMG grammar, whose root is <grammar>", source.name)
    if part != xmg_lexicon.GRAMMAR:
        raise Dep2tagError(f"holds XMG's {part}; give the file of trees that stands beside it", source.name)
    return xmg_grammar.read_xmg(source, file if file.is_file() else None, progress)


def _grammar_in(folder: Path) -> Path:
    if (folder / GRAMMAR).exists():
        return folder / GRAMMAR
    from dep2tag.corpora.xmg import lexicon as xmg_lexicon

    files = xmg_lexicon.xmg_files(folder, xmg_lexicon.GRAMMAR)
    if not files:
        raise Dep2tagError(f"the folder has neither a {GRAMMAR} nor an XMG grammar", str(folder))
    if len(files) > 1:
        names = ", ".join(file.name for file in files)
        raise Dep2tagError(f"the folder has several XMG grammars; give one of them: {names}", str(folder))
    return files[0]
