"""Defines the options with which a user says how to read a list: its encoding, columns, sheet and so on."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...models.errors import InputError


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    columns: Sequence[str] = ()
    """Each is FIELD=HEADER. The header may be a column's number, or empty to leave the field out."""
    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    """`.` or `,`"""
    swap: bool = False
    """The file has latitude and longitude the wrong way round."""
    keep_unnamed: bool = False
    """Keep the nameless entries of OpenStreetMap and Takeout files too."""

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is {self.decimal!r}; it must be point or comma")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise InputError(f"--delimiter is {self.delimiter!r}; it must be one character, or 'tab'")
