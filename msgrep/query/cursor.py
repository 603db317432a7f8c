"""A string that grows on either side, with its place in each shard's graph."""

from __future__ import annotations

from typing import TYPE_CHECKING

from msgrep.query.matching.exact import Exact
from msgrep.query.matching.patterns import Options, prepare

if TYPE_CHECKING:
    from msgrep.query.counts import Census
    from msgrep.scdawg import graph


class Cursor:
    """Get one from `Index.cursor`. It never changes: extending it gives a new one.

    An extension costs time in proportion to its own length, for each shard.
    """

    __slots__ = ("_census", "_places", "text")

    def __init__(self, census: Census, text: str, places: list[graph.Cursor] | None = None) -> None:
        self._census = census
        self.text = prepare([text], allow_empty=True)[0]
        if places is None or self.text != text:  # An added accent has joined the letter before it.
            places = [place for each in census.graphs if (place := each.cursor(self.text.encode()))]
        self._places = places

    def __repr__(self) -> str:
        return f"<Cursor {self.text!r}>"

    def extend_left(self, text: str) -> Cursor:
        added = text.encode("utf-8", "surrogatepass")
        places = [longer for place in self._places if (longer := place.extend_left(added))]
        return Cursor(self._census, text + self.text, places)

    def extend_right(self, text: str) -> Cursor:
        added = text.encode("utf-8", "surrogatepass")
        places = [longer for place in self._places if (longer := place.extend_right(added))]
        return Cursor(self._census, self.text + text, places)

    @property
    def count(self) -> int:
        """How often `text` occurs."""
        exact = Exact(prepare([self.text])[0].encode())
        across_seams = sum(len(exact.across(each)) for each in self._census.graphs)
        return (
            sum(place.count for place in self._places)
            + across_seams
            + self._census.beyond_graphs([self.text], Options())[0]
        )
