"""Finds and reads the gettext catalogs: retour's own, and an operator's, which override them."""

import gettext
import io
import logging
import os
import re
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from string import Formatter
from typing import NamedTuple

from ..errors import InputError
from .decoding import decode

OWN_FOLDER = Path(__file__).with_name("catalogs")
FOLDER_VARIABLE = "RETOUR_CATALOGS"

log = logging.getLogger(__name__)


class Translations(NamedTuple):
    forms: dict[str, tuple[str, ...]]  # by the English text; one form, or one for each plural
    plural: Callable[[int], int]  # which form a number takes


ENGLISH = Translations({}, lambda number: int(number != 1))


def normalize_tag(tag: str) -> str:
    """Normalises a language tag: `pt_br` becomes `pt-BR`."""
    language, *rest = tag.replace("_", "-").lower().split("-")
    return "-".join([language, *({2: part.upper(), 4: part.title()}.get(len(part), part) for part in rest)])


@cache
def catalog_files() -> dict[str, list[Path]]:
    """Returns the files by language tag: `TAG.po`, or any in `TAG/LC_MESSAGES`. A later one wins."""
    folders = [OWN_FOLDER, *map(Path, filter(None, os.environ.get(FOLDER_VARIABLE, "").split(os.pathsep)))]
    files: dict[str, list[Path]] = {"en": []}
    for folder in folders:
        if not folder.is_dir():
            raise InputError(f"{FOLDER_VARIABLE}: {folder} is not a folder")
        for path in sorted([*folder.glob("*.po"), *folder.glob("*/LC_MESSAGES/*.po")]):
            name = path.stem if path.parent == folder else path.parent.parent.name
            files.setdefault(normalize_tag(name), []).append(path)
    return files


def fallback_tags(tag: str) -> tuple[str, ...]:
    """Returns the tag and its parents that have a catalog, the most general first; none if unknown."""
    parts = normalize_tag(tag).split("-")
    tags = ("-".join(parts[: length + 1]) for length in range(len(parts)))
    return tuple(known for known in tags if known in catalog_files())


@cache
def translations(tags: tuple[str, ...]) -> Translations:
    """Merges the catalogs of these tags. A later one wins."""
    forms, plural = {}, ENGLISH.plural
    for tag in tags:
        for number, path in enumerate(catalog_files()[tag]):
            found = _read(path, tag)
            forms |= found.forms
            # An operator's few corrections need not repeat the rule for plurals.
            if (tag, number) == (tags[0], 0) or any(len(texts) > 1 for texts in found.forms.values()):
                plural = found.plural
    return Translations(forms, plural)


def check_catalogs() -> None:
    """Raises InputError for an operator's catalog that cannot be read, so that a server says so at once."""
    for tag, paths in catalog_files().items():
        if any(path.parent != OWN_FOLDER for path in paths):
            translations(fallback_tags(tag))


def fields_of(text: str) -> set[str]:
    """Returns a message's placeholders, each with its format and conversion."""
    parts = Formatter().parse(text)
    return {f"{name}{spec}{conversion or ''}" for _, name, spec, conversion in parts if name is not None}


def _read(path: Path, tag: str) -> Translations:
    from babel.messages.pofile import PoFileError, read_po

    try:
        catalog = read_po(_lines(path), locale=tag.split("-")[0], abort_invalid=True)
        plural = gettext.c2py(catalog.plural_expr)
    except (OSError, LookupError, ValueError, PoFileError) as fault:
        raise InputError(f"{path}: not a gettext catalog: {fault}") from None
    forms = {}
    for message in catalog:
        english = (message.id,) if isinstance(message.id, str) else tuple(message.id)
        texts = (message.string,) if isinstance(message.string, str) else tuple(message.string or ())
        if english[0] and texts and all(texts) and not message.fuzzy:
            if _fits(texts, english):
                forms[english[0]] = texts
            else:
                log.warning("%s: %r has a placeholder that %r lacks, and is unused", path, texts, english[0])
    return Translations(forms, plural)


def _lines(path: Path) -> Iterator[str]:
    """Reads a catalog's lines. An editor may have saved it as Unicode, whatever its header says."""
    data = path.read_bytes()
    declared = re.search(rb"charset=(?!utf|charset)([\w-]+)", data, re.IGNORECASE)
    try:
        data.decode()
        encoding = None
    except UnicodeDecodeError:
        encoding = declared[1].decode() if declared else None
    return io.StringIO(decode(data, encoding, lambda warning: log.warning("%s: %s", path, warning)))


def _fits(texts: tuple[str, ...], english: tuple[str, ...]) -> bool:
    try:
        return set().union(*map(fields_of, texts)) <= set().union(*map(fields_of, english))
    except ValueError:
        return False
