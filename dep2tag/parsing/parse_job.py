"""`parse`: from a file of sentences to a folder of derivations."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dep2tag.corpora.conll.layouts import UNIVERSAL_TAG
from dep2tag.corpora.conll.misc import misc_value
from dep2tag.corpora.folder import Rendered, write_folder
from dep2tag.corpora.reading.anncorra import add_misc
from dep2tag.corpora.text import read_words
from dep2tag.corpora.untokenised import Untokenised
from dep2tag.errors import Dep2tagError, Skipped
from dep2tag.learning.blas import one_thread
from dep2tag.output import Output
from dep2tag.parsing.annotation.words import word_tags
from dep2tag.parsing.glue import GLUE
from dep2tag.parsing.model_file import LEXICAL, TOKENISER
from dep2tag.parsing.parser import DEFAULT_OPTIONS, PARSED, Parsed, ParseOptions, Parser
from dep2tag.parsing.tokeniser.reading import read_raw
from dep2tag.progress import SILENT, Progress
from dep2tag.trees.derivation import Layer
from dep2tag.trees.grammar import Grammar
from dep2tag.trees.sentence import Sentence, Token
from dep2tag.workers import Workers, batched

if TYPE_CHECKING:
    from dep2tag.supertagger.supertag_file import Supertagged

_Given = tuple[Sentence, "Supertagged | None"]
_Job = _Given | Skipped
_Outcome = tuple[Sentence, Parsed] | Skipped

_BATCH_SENTENCES = 32
_LEXICAL_BATCH_SENTENCES = 128  # enough for the encoder to find sentences of like length
_EARLIER_NOTES = re.compile(r"(?:^|\|)Parsed(?:Tag|Head|Deprel)=[^|]*")


def parse_file(
    model: Path,
    text: Path,
    output: Path,
    options: ParseOptions = DEFAULT_OPTIONS,
    *,
    paragraphs: bool = False,
    supertags: Path | None = None,
    format: str | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    strict: bool = False,
    progress: Progress = SILENT,
) -> dict[str, Any]:
    """Write the folder, or with the output `-` the trees alone, and give the report."""
    if paragraphs and not options.raw:
        raise Dep2tagError("--paragraphs needs --raw")
    parser = Parser.load(model, options, progress)
    if parser.grammar.adjunctions and not options.full_tag:
        progress.note("the grammar has `adjoin` lines, so the full-TAG parser is used")
    untokenised = Untokenised(parser.known_words)
    sentences: Iterator[Sentence | Skipped]
    if options.raw:
        if TOKENISER not in parser.parts:
            progress.note("the model has learnt no tokeniser, so words are split by Unicode's classes")
        sentences = read_raw(text, parser.tokeniser, paragraphs, format, encoding, progress)
    else:
        sentences = read_words(text, format, encoding, progress, untokenised)
    if options.gold_tags:
        sentences = _requiring_tags(sentences)
    if supertags:
        parser.require_lexical("--supertags")
    is_quick = parser.search == LEXICAL and not options.wants_probabilities
    size = _LEXICAL_BATCH_SENTENCES if is_quick else _BATCH_SENTENCES
    work = batched(_paired(sentences, supertags), size, first=2)
    report: dict[str, Any] = {"command": "parse", "parser": parser.search, "backoff": {PARSED: 0, GLUE: 0}}
    with progress.task("parsing") as advance:

        def counted() -> Iterator[Rendered]:
            for batch in Workers(jobs, scheduler).map(_parse_batch, parser, work):
                advance(len(batch.trees) + len(batch.skipped))
                yield batch
            if warning := untokenised.warning():
                progress.note(warning)
                report["untokenised_lines"] = untokenised.doubted

        target, inventory = (
            Output(output, [model, text, supertags], progress),
            Grammar(numbers=parser.grammar.numbered()),
        )
        return write_folder(target, counted(), report, strict, inventory=inventory)


def _requiring_tags(sentences: Iterator[Sentence | Skipped]) -> Iterator[Sentence | Skipped]:
    """Refuse plain text once, not sentence by sentence."""
    for first in sentences:
        if isinstance(first, Sentence) and all(token.tag == "_" for token in first.tokens):
            raise Dep2tagError(
                "has no tags, which --gold-tags needs; give CoNLL-U with XPOS or UPOS", first.file
            )
        yield from chain([first], sentences)


def _paired(sentences: Iterable[Sentence | Skipped], supertags: Path | None) -> Iterator[_Job]:
    if supertags is None:
        yield from (each if isinstance(each, Skipped) else (each, None) for each in sentences)
        return
    from dep2tag.supertagger.supertag_file import read_supertags

    for count, (sentence, tagged) in enumerate(zip_longest(sentences, read_supertags(supertags))):
        if sentence is None or tagged is None:
            fault = "more sentences than the text's" if sentence is None else "fewer sentences than the text:"
            raise Dep2tagError(f"has {fault} {count:,}", str(supertags))
        if isinstance(sentence, Skipped):
            yield sentence
        else:
            yield tagged if isinstance(tagged, Skipped) else (sentence, tagged)


def _parse_batch(parser: Parser, batch: list[_Job]) -> Rendered:
    rendered = Rendered()
    outcomes = iter(
        _outcomes(parser, [job for job in batch if not isinstance(job, Skipped)], rendered.tallies)
    )
    for job in batch:
        outcome = job if isinstance(job, Skipped) else next(outcomes)
        if isinstance(outcome, Skipped):
            rendered.skipped.append(outcome)
            continue
        sentence, parsed = outcome
        rendered.tallies["own_heads_kept"] += _fill_columns(sentence, parsed)
        parsed.derivation.line = sentence.line
        rendered.add(sentence, *parsed, labellings=parser.grammar.labellings)
    return rendered


def _outcomes(parser: Parser, given: list[_Given], tallies: Counter[str]) -> list[_Outcome]:
    outcomes: dict[int, _Outcome] = {}
    with one_thread():  # once, as setting the limit takes as long as parsing a word or two
        for place, scores in parser.scored([sentence for sentence, _ in given]):
            sentence, supertags = given[place]
            try:
                outcomes[place] = sentence, parser.parse_sentence(sentence, supertags, tallies, scores)
            except Dep2tagError as error:
                if parser.is_own_fault(error):
                    raise
                where = (error.file, error.line) if error.file else (sentence.file, sentence.line)
                outcomes[place] = Skipped(*where, sentence.id, error.reason)
    return [outcomes[place] for place in range(len(given))]


def _fill_columns(sentence: Sentence, parsed: Parsed) -> bool:
    """Write tags, heads and labels where the input has none, and else in MISC. Say if heads went there."""
    layer = parsed.derivation.ds
    words = [token for token in sentence.tokens if not token.empty]
    for token, tag in zip(words, layer.tags if layer else word_tags(*parsed), strict=True):
        if "Parsed" in token.misc:
            token.misc = _EARLIER_NOTES.sub("", token.misc).lstrip("|") or "_"
        if token.xpos == "_":
            token.xpos = "_".join(tag.split()) or "_"
        else:
            add_misc(token, f"ParsedTag={misc_value(tag)}")
    if all(token.upos == "_" and UNIVERSAL_TAG.fullmatch(token.xpos) for token in words):
        for token in words:
            token.upos = token.xpos
    has_heads = any(token.head > 0 for token in sentence.tokens) or sentence.heads == [0]
    if layer:
        _fill_links(sentence, words, layer, has_heads)
    return has_heads and layer is not None


def _fill_links(sentence: Sentence, words: list[Token], layer: Layer, has_heads: bool) -> None:
    rows = [0, *(token.id for token in words)]
    if not has_heads:
        for token in sentence.tokens:  # silent rows, which are not parsed, stay under the root
            token.head = rows[layer.heads.index(0) + 1]
    for token, head, label in zip(words, layer.heads, layer.labels, strict=True):
        if has_heads:
            add_misc(token, f"ParsedHead={rows[head]}|ParsedDeprel={misc_value(label)}")
        else:
            token.head, token.deprel = rows[head], label
