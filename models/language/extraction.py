"""Collects the messages from the sources, and brings the catalogs up to date. `make catalogs` runs it."""

import ast
import html
import json
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from .catalogs import OWN_FOLDER

Message = str | tuple[str, str]  # a text, or its singular and plural

_ROOT = Path(__file__).parents[2]
_FOLDERS = "cli", "files", "models", "planner", "streams"
_TEXT = r'("(?:[^"\\]|\\.)*")'
_IN_SCRIPT = re.compile(rf"\b(?:say\(\s*{_TEXT}|count\(\s*{_TEXT},\s*{_TEXT})")
_IN_PAGE = re.compile(r'data-(?:say|label)="([^"]+)"')
_DATE = datetime(2026, 1, 1, tzinfo=UTC)  # fixed, so that a file changes only with its messages


def messages() -> Iterator[tuple[Message, Path]]:
    for path in sorted(file for folder in _FOLDERS for file in (_ROOT / folder).rglob("*.*")):
        if read := {".py": _in_python, ".js": _in_script, ".html": _in_page}.get(path.suffix):
            yield from ((message, path.relative_to(_ROOT)) for message in read(path.read_text("utf-8")))


def _in_python(source: str) -> Iterator[Message]:
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: call.lineno):
        name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
        if name in ("say", "template") and call.args:
            yield from _texts(call.args[0])
        elif name == "count" and len(call.args) > 2:
            yield from zip(_texts(call.args[0]), _texts(call.args[1]), strict=False)


def _texts(node: ast.expr) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _texts(node.body) + _texts(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _in_script(source: str) -> Iterator[Message]:
    for text, one, many in _IN_SCRIPT.findall(source):
        yield json.loads(text) if text else (json.loads(one), json.loads(many))


def _in_page(source: str) -> Iterator[Message]:
    return map(html.unescape, _IN_PAGE.findall(source))


def update_catalogs() -> None:
    template = Catalog(
        project="retour",
        version="1",
        msgid_bugs_address="none",
        creation_date=_DATE,
        revision_date=_DATE,
        fuzzy=False,
    )
    template.header_comment = "# retour's messages, to translate. docs/languages.md says how."
    for message, path in messages():
        template.add(message, locations=[(path.as_posix(), 0)])
    _write(template, OWN_FOLDER / "retour.pot", no_location=False)
    for path in OWN_FOLDER.glob("*.po"):
        with path.open("rb") as file:
            catalog = read_po(file)
        catalog.update(template, no_fuzzy_matching=True)
        _write(catalog, path, no_location=True)


def _write(catalog: Catalog, path: Path, no_location: bool) -> None:
    with path.open("wb") as file:
        write_po(file, catalog, 0, no_location, ignore_obsolete=True, include_lineno=False)


if __name__ == "__main__":
    update_catalogs()
