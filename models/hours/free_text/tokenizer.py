"""Splits free-text hours into tokens, in one language at a time, with the vocabulary in `words.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

# A token's kind is one character, so that the grammar can be regular expressions over the kinds. Besides
# those below: D is a day, O a month, N a number, T a time with minutes, and `,` and `;` part things.
_TOKENS: dict[str, tuple[str, Any]] = {
    "filler": ("", None),
    "to": ("-", None),
    "also": ("&", None),
    "daily": ("E", (0, 6)),
    "weekdays": ("E", (0, 4)),
    "weekend": ("E", (5, 6)),
    "holidays": ("Y", None),
    "closed": ("C", None),
    "but": ("X", None),
    "always": ("W", None),
    "h24": ("H", None),  # follows an hour of the 24-hour clock
    "hour": ("K", None),  # follows an hour of either clock
    "minute": ("M", None),
    "half": ("F", None),
    "am": ("a", "am"),
    "pm": ("a", "pm"),
    "am_first": ("A", "am"),  # stands before the time
    "pm_first": ("A", "pm"),
    "noon": ("Z", "pm"),
    "midnight": ("Z", "am"),
    **{event: ("S", event) for event in ("dawn", "sunrise", "sunset", "dusk")},
}
_MARKS = {**dict.fromkeys(",/、・·،", ","), **dict.fromkeys(";\n|()[]{}。•؛【】", ";")}
_SILENT = " :\"'=*!"
_NUMBER = re.compile(
    r"(\d\d?)[:.hu](\d\d)(?::00)?(?!\d)|(\d\d?)(\d\d)(?!\d)|(\d\d?)(?!\d)(?:st|nd|rd|th|er)?"
)
_PLAIN = str.maketrans("−–—‐‑‒―→〜’ʼøłđı_", "---------''oldi ")


class Token(NamedTuple):
    kind: str
    value: Any = None
    """A day or a month counts from 0. A number or a time is its hour's digits and its minutes."""


class Lexicon(NamedTuple):
    """The words of one or more languages, indexed for the tokenizer."""

    words: dict[str, Token]
    lengths: dict[str, list[int]]
    """Of the words that start with each character, longest first."""
    day_or_month: dict[str, int]
    """Such as `mar`, which `words` has as a day: its month."""
    is_unspaced: bool


def simplified(text: str) -> str:
    """Normalises text for the tokenizer.

    The result is lower case, with plain digits and dashes, and no accents, invisible marks or abbreviations'
    stops.
    """
    text = re.sub(r"[\u0300-\u036f\u064b-\u065f]", "", unicodedata.normalize("NFKD", text).casefold())
    text = "".join(
        str(unicodedata.decimal(c, c))
        for c in unicodedata.normalize("NFC", text)
        if unicodedata.category(c) != "Cf"
    )
    text = re.sub(r"(?<!\d)\.|\.(?!\d)", "", text.translate(_PLAIN))
    return re.sub(r"[^\S\n]+", " ", text).strip()


@cache
def vocabulary() -> dict[str, dict[str, Any]]:
    return tomllib.loads((files(__name__.rpartition(".")[0]) / "words.toml").read_text(encoding="utf-8"))


def language_codes() -> list[str]:
    """Returns the vocabulary's languages, with English first."""
    return [code for code in vocabulary() if code != "any"]


@cache
def language(*codes: str) -> Lexicon:
    """Builds the lexicon of some languages. Where they clash, the later one wins."""
    words: dict[str, Token] = {}
    day_or_month = {}
    for code in ("any", *codes):
        own: dict[str, Token] = {}
        for word, token in _entries(vocabulary()[code]):
            if token.kind == "D" and word in own and own[word].kind == "O":
                day_or_month[word] = own[word].value
            own[word] = token
        words |= own
    lengths: dict[str, set[int]] = {}
    for word in words:
        lengths.setdefault(word[0], set()).add(len(word))
    ordered = {first: sorted(sizes, reverse=True) for first, sizes in lengths.items()}
    return Lexicon(words, ordered, day_or_month, vocabulary()[codes[-1]].get("unspaced", False))


@cache
def phrases(key: str) -> re.Pattern[str]:
    """Returns a pattern that matches what any language lists under a key."""
    words = {
        word for entry in vocabulary().values() for word in simplified(entry.get(key, "")).split(",") if word
    }
    return re.compile(
        "|".join(rf"\b{re.escape(w)}\b" if w.isascii() else re.escape(w) for w in sorted(words))
    )


def tokens(text: str, lexicon: Lexicon) -> list[Token] | None:
    """Splits simplified text into tokens, or returns None if it has a word that the lexicon lacks."""
    found: list[Token] = []
    either_way, at = [], 0
    while at < len(text):
        if word := _word_at(text, at, lexicon):
            token, at = lexicon.words[word], at + len(word)
            if word == "am" and "pm" in text and found and found[-1].kind in "NT":
                token = Token("a", "am")  # in German it is otherwise `on`
            if word in lexicon.day_or_month:
                either_way.append((len(found), lexicon.day_or_month[word]))
        elif number := _NUMBER.match(text, at):
            hour, minutes, at = number[1] or number[3] or number[5], number[2] or number[4], number.end()
            if number[4] and int(number[4]) % 5 and number[4] != "59":
                return None  # a year or a house number, not such as 0930
            token = Token("T" if minutes else "N", (hour, int(minutes or 0)))
            if found and found[-1].kind == "O" and text[at : at + 1] in ("日", "일", "号"):
                at += 1  # the day of the month, not Sunday
            elif re.fullmatch(r"\d+[hu]\d+", number[0]):
                found.append(token)
                token = Token("H")
        elif text[at] in _MARKS or text[at] in _SILENT:
            token, at = Token(_MARKS.get(text[at], "")), at + 1
        else:
            return None
        if token.kind and not (token.kind == "-" and found and found[-1].kind == "-"):
            found.append(token)
    for index, month in either_way:
        if re.search("O-D|D-O", "".join(token.kind for token in found[max(0, index - 2) : index + 3])):
            found[index] = Token("O", month)
    return found


def _word_at(text: str, at: int, lexicon: Lexicon) -> str | None:
    for length in lexicon.lengths.get(text[at], ()):
        word, after = text[at : at + length], text[at + length : at + length + 1]
        runs_on = word[-1].isalpha() and after.isalpha() and not lexicon.is_unspaced
        if (
            word in lexicon.words
            and not runs_on
            and not (word[-1].isdigit() and after and after in "0123456789:.")
        ):
            return word
    return None


def _entries(entry: dict[str, Any]) -> Iterator[tuple[str, Token]]:
    for key, (kind, value) in _TOKENS.items():
        yield from ((word, Token(kind, value)) for word in simplified(entry.get(key, "")).split(",") if word)
    for key, kind in (("months", "O"), ("days", "D")):
        for number, spellings in enumerate(simplified(entry.get(key, "")).split("|")):
            for word in filter(None, spellings.split(",")):
                yield word, Token(kind, number)
                if kind == "D" and len(word) > 4:
                    yield word + "s", Token(kind, number)
