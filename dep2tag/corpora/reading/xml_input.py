"""Stream the elements of an XML file. No DTD is loaded and no entity is expanded."""

import re
from collections.abc import Iterator
from typing import Any

from dep2tag.corpora.reading.sources import Source, require_sentence_size
from dep2tag.errors import Dep2tagError

_ENTITY = "<!ENTITY"
_PLACE = re.compile(r", line \d+, column \d+.*", re.DOTALL)


def xml_elements(source: Source, tags: tuple[str, ...]) -> Iterator[Any]:
    """Each complete element with one of `tags`. It is emptied when the next is asked for."""
    from lxml import etree

    parser = etree.XMLPullParser(
        tag=[f"{{*}}{tag}" for tag in tags],  # type: ignore[arg-type]
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    pending, line = 0, 1
    try:
        for text in _without_entities(source):
            pending += len(text)
            require_sentence_size(pending, source.name, line)
            parser.feed(text.encode())
            for _, element in parser.read_events():
                pending, line = 0, element.sourceline  # type: ignore[union-attr, assignment]
                yield element
                _forget(element)
        parser.close()
    except etree.XMLSyntaxError as error:
        reason = f"is not well-formed XML: {_PLACE.sub('', error.msg or 'it is empty')[:200]}"
        raise Dep2tagError(reason, source.name, error.lineno or 0) from None


def _without_entities(source: Source) -> Iterator[str]:
    tail, line = "", 1
    for text in source.pieces():
        if _ENTITY in tail + text:
            line += text.count("\n", 0, max(text.find(_ENTITY), 0))
            raise Dep2tagError("declares an XML entity; dep2tag expands none", source.name, line)
        yield text if tail else text.lstrip("\ufeff \t\n")
        tail, line = (tail + text)[-len(_ENTITY) :], line + text.count("\n")


def _forget(element: Any) -> None:
    element.clear()
    while element.getprevious() is not None:
        del element.getparent()[0]
