"""The errors that name a mistake in what a user gave us."""


class InputError(ValueError):
    """Bad input or settings. The message is one line that names the cause, fit to show as it is."""


class InvalidEvent(InputError):
    """An event that is refused. The message names the field and the cause."""
