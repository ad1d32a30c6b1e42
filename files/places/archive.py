"""Opens zip files (KMZ, XLSX, Takeout) in memory and within a size limit."""

import io
import zipfile
from pathlib import PurePosixPath

from ...models.errors import InputError

MOST_BYTES = 256 * 2**20
_LIST_SUFFIXES = (".kml", ".gpx", ".geojson", ".json", ".csv")


def open_archive(data: bytes) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as failure:
        raise InputError(f"the zip file is damaged ({failure})") from None


def is_workbook(archive: zipfile.ZipFile) -> bool:
    if not any(name.startswith("xl/") for name in archive.namelist()):
        return False
    _check_size(archive.infolist())
    return True


def list_inside(archive: zipfile.ZipFile) -> tuple[str, bytes]:
    """Returns the name and content of the main list of places in a KMZ file or a Takeout archive."""
    return lists_inside(archive)[0]


def lists_inside(archive: zipfile.ZipFile) -> list[tuple[str, bytes]]:
    """Returns an archive's one list, or all the KML files of a backup whose main one links to the rest."""
    if "content.xml" in archive.namelist():
        raise InputError("this is an OpenDocument file; save it as XLSX or CSV")
    lists = [
        member
        for member in archive.infolist()
        if member.filename.lower().endswith(_LIST_SUFFIXES) and not member.filename.startswith("__MACOSX/")
    ]
    main = [m for m in lists if PurePosixPath(m.filename).name.lower() in ("doc.kml", "saved places.json")]
    others = [member for member in lists if member not in main[:1] and _is_kml(member)]
    if len(main) == 1 and _is_kml(main[0]):
        _check_size(main)
        lists = main + (others if b"NetworkLink" in _content(archive, main[0]) else [])
    elif len(main) == 1:
        lists = main
    if not lists:
        raise InputError("the zip file holds no KML, GPX, JSON or CSV file")
    if len(lists) > 1 and not all(map(_is_kml, lists)):
        names = ", ".join(repr(member.filename) for member in lists[:10])
        raise InputError(f"the zip file holds several lists ({names}); unpack it and give one")
    _check_size(lists)
    return [(member.filename, _content(archive, member)) for member in lists]


def _is_kml(member: zipfile.ZipInfo) -> bool:
    return member.filename.lower().endswith(".kml")


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    try:
        with archive.open(member) as file:
            # Asking for the declared size bounds the memory even where the declaration lies.
            return file.read(member.file_size + 1)
    except Exception as failure:  # each compression method and encryption has its own error type
        raise InputError(f"cannot unpack {member.filename!r} ({failure})") from None


def _check_size(members: list[zipfile.ZipInfo]) -> None:
    if sum(member.file_size for member in members) > MOST_BYTES:
        raise InputError(f"it unpacks to more than the limit of {MOST_BYTES >> 20} MB")
    # zipfile unpacks the other methods without regard to the size asked for.
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise InputError("the zip file uses an unusual compression method; unpack it first")
