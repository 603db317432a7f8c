"""Indexed corpus search. `Index` is the way in; every name that is not in `__all__` may change."""

from __future__ import annotations

from msgrep.errors import BadIndexError, InputError, MsgrepError, NoIndexError, PatternError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from msgrep.query.cursor import Cursor
    from msgrep.query.index import Index
    from msgrep.query.records import Collocate, Match, Overlap, Repeat, SharedPassage, Suggestion, Variant

__version__ = "0.1.0"
__all__ = [
    "BadIndexError",
    "Collocate",
    "Cursor",
    "Index",
    "InputError",
    "Match",
    "MsgrepError",
    "NoIndexError",
    "Overlap",
    "PatternError",
    "Repeat",
    "SharedPassage",
    "Suggestion",
    "Variant",
]


def __getattr__(name: str) -> object:
    """Imports on demand, so that the commands start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'msgrep' has no attribute {name!r}")
    from msgrep.query import cursor, index, records

    return getattr({"Cursor": cursor, "Index": index}.get(name, records), name)
