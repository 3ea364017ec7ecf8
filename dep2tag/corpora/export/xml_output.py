"""The start and end of an exported XML file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

from lxml import etree

from dep2tag.corpora.export.common import EXPORT_VERSION


@contextmanager
def document(stream: BinaryIO, root: str, dtd: str = "", **attributes: str) -> Iterator[Any]:
    """An lxml writer that stands inside the root element."""
    with etree.xmlfile(stream, encoding="UTF-8") as writer:
        writer.write_declaration(doctype=f'<!DOCTYPE {root} SYSTEM "{dtd}">' if dtd else None)
        writer.write(etree.Comment(f" dep2tag export {EXPORT_VERSION} "), pretty_print=True)
        with writer.element(root, attributes):
            writer.write("\n")
            yield writer
    stream.write(b"\n")
