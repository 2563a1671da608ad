"""Reading a workbook's XML as a stream. A document type is refused: its entities could swell without bound."""

from __future__ import annotations

from collections.abc import Iterator
from typing import IO
from xml.parsers import expat

_CHUNK_BYTES = 1 << 16


class XmlElement:
    """An element: its ``tag`` without the namespace, and its text and children in order as ``content``."""

    __slots__ = ("attributes", "content", "tag")

    def __init__(self, tag: str, attributes: dict[str, str]) -> None:
        self.tag, self.attributes = tag, attributes
        self.content: list[XmlElement | str] = []

    def children(self, tag: str = "") -> list[XmlElement]:
        """Its child elements: all, or those with this tag."""
        return [each for each in self.content if isinstance(each, XmlElement) and (not tag or each.tag == tag)]

    def text(self) -> str:
        """Its own text and its descendants'."""
        return "".join([each if isinstance(each, str) else each.text() for each in self.content])

    def local_attributes(self) -> dict[str, str]:
        """Its attributes, by their names without a namespace."""
        return {name.rpartition(" ")[2]: value for name, value in self.attributes.items()}


def xml_events(file: IO[bytes], *tags: str) -> Iterator[tuple[bool, XmlElement]]:
    """Each element with one of ``tags``, twice: with False as it opens, and with True once it is whole.

    These are kept out of their parents, so that a long sheet is never held whole. Bad XML raises ValueError.
    """
    events: list[tuple[bool, XmlElement]] = []
    opened = [XmlElement("", {})]

    def start(name: str, attributes: dict[str, str]) -> None:
        element = XmlElement(name.rpartition(" ")[2], attributes)
        if element.tag in tags:
            events.append((False, element))
        else:
            opened[-1].content.append(element)
        opened.append(element)

    def end(_: str) -> None:
        element = opened.pop()
        if element.tag in tags:
            events.append((True, element))

    def refuse(*_: object) -> None:
        raise ValueError("No spreadsheet program writes a document type.")

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = start, end, refuse
    parser.CharacterDataHandler = lambda text: opened[-1].content.append(text)
    is_last = False
    while not is_last:
        chunk = file.read(_CHUNK_BYTES)
        is_last = not chunk
        try:
            parser.Parse(chunk, is_last)
        except expat.ExpatError as error:
            raise ValueError(str(error)) from error
        yield from events
        events.clear()
