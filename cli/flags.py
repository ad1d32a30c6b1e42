"""Options that can also be given as RETOUR_* variables, and those that several commands share."""

from typing import Annotated, Any, Literal

import typer


def flag(name: str, text: str, metavar: str | None = None, variable: str | None = None) -> Any:
    variable = f"RETOUR_{(variable or name).upper().replace('-', '_')}"
    return typer.Option(f"--{name}", metavar=metavar, help=text, envvar=variable)


Clock = Annotated[
    Literal["wall", "event"] | None,
    flag("clock", "`event` takes each region's time from its events, for replays. [default: wall]"),
]
Method = Annotated[
    str | None, flag("method", "The search; see `retour solve --list-methods`. [default: ts]", "NAME")
]
LogLevel = Annotated[
    Literal["debug", "info", "warning", "error"], flag("log-level", "Logs are JSON lines on stderr.")
]
Encoding = Annotated[str | None, flag("encoding", "The file's encoding, if it is not Unicode.", "NAME")]
