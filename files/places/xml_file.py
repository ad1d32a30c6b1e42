"""Parses XML safely, and without namespaces, which writers of KML and GPX use freely."""

import re
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ...models.errors import InputError
from .normalize import tidy

_DEEPEST = 100


def declared_encoding(data: bytes) -> str | None:
    """Returns the code page that the file declares, unless it has been saved as Unicode since."""
    found = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", data[:200])
    if found is None or found[1].lower().startswith(b"utf"):
        return None
    try:
        data.decode()
    except UnicodeDecodeError:
        return found[1].decode()
    return None


def parse_xml(text: str) -> Element:
    """Parses XML and drops namespace prefixes unread, so that an undeclared one does no harm."""
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > _DEEPEST:
            raise InputError(f"the XML is nested more than {_DEEPEST} deep")
        builder.start(_local(tag), attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_local(tag))

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, _refuse_entities
    try:
        parser.Parse(re.sub(r"\A(\s*)<\?xml\s[^>]*\?>", r"\1", text), True)
    except (expat.ExpatError, UnicodeError) as failure:
        raise InputError(f"the XML is broken: {failure}") from None
    return builder.close()


def _local(tag: str) -> str:
    return tag.rpartition(":")[2].lower()


def _refuse_entities(*_: object) -> NoReturn:
    raise InputError("the XML declares entities, which are refused as unsafe")


def child_text(element: Element, path: str) -> str:
    child = element.find(path)
    return "" if child is None else tidy("".join(child.itertext()))
