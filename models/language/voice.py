"""Formats messages, numbers and times in one language.

Messages are whole English sentences with named placeholders.
"""

from datetime import datetime, time
from functools import lru_cache
from typing import TYPE_CHECKING

from .catalogs import fallback_tags, normalize_tag, translations

if TYPE_CHECKING:
    from babel import Locale


def template(text: str) -> str:
    """Marks a message that is translated later, so that it gets into the catalogs."""
    return text


class Voice:
    """The translator and formatter for one language."""

    def __init__(self, tag: str) -> None:
        known = fallback_tags(tag)
        self.tag = normalize_tag(tag) if known else "en"
        self.translations = translations(known or ("en",))
        # Plain English has the 24-hour clock, and needs no locale data.
        self._locale = None if self.tag == "en" else _locale(self.tag)
        self._clock: dict[int, str] = {}

    def say(self, text: str, /, **values: object) -> str:
        """Translates a message, and fills in its placeholders."""
        forms = self.translations.forms.get(text)
        return (forms[0] if forms else text).format_map(values)

    def count(self, one: str, many: str, number: int, /, **values: object) -> str:
        """Translates a message in the plural form that suits the number, which fills `{n}`."""
        if forms := self.translations.forms.get(one):
            text = forms[min(self.translations.plural(number), len(forms) - 1)]
        else:
            text = one if number == 1 else many
        return text.format(n=self.number(number), **values)

    def number(self, value: float, decimals: int = 0) -> str:
        if self._locale is None:
            return f"{value:,.{decimals}f}"
        from babel.numbers import format_decimal

        return format_decimal(value, ("#,##0." + "0" * decimals).rstrip("."), self._locale)

    def clock(self, local: datetime) -> str:
        minute = local.hour * 60 + local.minute
        if (text := self._clock.get(minute)) is None:
            text = self._clock[minute] = self._format_clock(time(local.hour, local.minute))
        return text

    def weekday(self, local: datetime) -> str:
        return self._locale.days["format"]["wide"][local.weekday()] if self._locale else f"{local:%A}"

    def _format_clock(self, at: time) -> str:
        if self._locale is None:
            return f"{at:%H:%M}"
        from babel.dates import format_time

        return format_time(at, "short", locale=self._locale)


@lru_cache(maxsize=256)
def voice_for(tag: str | None) -> Voice:
    """Returns the translator for a language tag: English for None, or a language without a catalog."""
    return Voice(tag or "en")


def _locale(tag: str) -> "Locale | None":
    from babel import Locale, UnknownLocaleError

    parts = tag.split("-")
    for length in range(min(len(parts), 3), 0, -1):
        try:
            return Locale.parse("_".join(parts[:length]))
        except (ValueError, UnknownLocaleError):
            continue
    return None
