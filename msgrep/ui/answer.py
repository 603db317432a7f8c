"""What the views draw for a query."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from msgrep.ui.query import SIDES, Query, Side

Kind = Literal["extensions", "words", "part", "spellings"]


@dataclass(frozen=True)
class Offer:
    """A way on. `text` is what to show, and `pattern` is where accepting it leads."""

    text: str
    count: int
    pattern: str
    children: tuple[Offer, ...] = ()
    stem: str = ""
    """If the text completes a word, the part of that word that the pattern holds."""


@dataclass(frozen=True)
class Wing:
    """One side of the pattern. `forced` is the text on which all occurrences agree there."""

    kind: Kind = "extensions"
    offers: tuple[Offer, ...] = ()
    forced: str = ""


@dataclass(frozen=True)
class Answer:
    query: Query
    count: int = 0
    documents: int | None = 0
    """None while they are being counted."""
    sides: dict[Side, Wing] = field(default_factory=lambda: dict.fromkeys(SIDES, Wing()))
    part: tuple[int, int] | None = None
    """At a dead end, the span of the longest part of the pattern that does occur."""
    inside_words: int = 0
    """At a dead end under -w, how often the pattern occurs without it."""
    notices: tuple[str, ...] = ()
    error: str = ""


@dataclass(frozen=True)
class Line:
    """A line near a chosen place, split around its share of the match."""

    number: int
    before: str
    match: str = ""
    after: str = ""
