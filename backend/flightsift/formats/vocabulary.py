"""Cut a column's name into the words that names.toml knows."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from importlib.resources import files
from typing import Any

from flightsift.recording import units

NAMES: dict[str, Any] = tomllib.loads((files(__package__) / "names.toml").read_text("utf-8"))
_SPELLINGS = {each: word for word, others in NAMES["spellings"].items() for each in others.split()}
_PHRASE = re.compile(
    "|".join(
        rf"\b{re.escape(each)}\b" if each.isascii() else re.escape(each)
        for each in sorted(NAMES["phrases"], key=len, reverse=True)
    ),
    re.ASCII,
)
_QUALIFIERS = set(NAMES["qualifiers"].split())


@lru_cache(maxsize=4096)
def in_english(name: str) -> str:
    """Translate the known foreign phrases in a column name into English."""
    plain = unicodedata.normalize("NFKC", name)
    return _PHRASE.sub(lambda found: f" {NAMES['phrases'][found[0]]} ", plain).strip()


def _split(text: str) -> list[str]:
    """Split text into lower-case words in their standard spelling.

    N12, N1L and LN1 split into an engine's number or side, and N1.
    """
    words: list[str] = []
    for token in re.findall(r"[A-Za-z0-9]+", text):
        parts = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", token).lower()
        parts = re.sub(r"\b([lr]?)(n[12]|itt|egt|rpm|ff)([1-4lr]?)c?\b", r"\1 \2 \3", parts)
        for word in re.findall(r"\bn[12]\b|[a-z]+|\d+", re.sub(r"(?<=\d)(?=n[12]\b)", " ", parts)):
            words += _SPELLINGS.get(word, word).split()
    return words


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    """Return a name's words, without any unit or remark that it has in brackets."""

    def qualifiers(bracket: re.Match[str]) -> str:
        """Return the words in a bracket if they qualify the name, and else a space."""
        inside = [word for word in _split(bracket[1]) if not units.is_unit(word)]
        translated = not name.isascii() and bracket[1] not in unicodedata.normalize("NFKC", name)
        return f" {' '.join(inside)} " if translated or {*inside} <= _QUALIFIERS else " "

    words = _split(re.sub(r"[(\[]([^)\]]*)[)\]]?", qualifiers, in_english(name)))
    return tuple(re.sub(r"\bvertical rate", "vertical speed", " ".join(words)).split())


def is_called(name: str, pattern: str) -> bool:
    """Whether a whole name fits a pattern from the section `aircraft` of names.toml."""
    return bool(re.fullmatch(pattern, " ".join(re.findall(r"[a-z0-9]+", in_english(name).lower()))))
