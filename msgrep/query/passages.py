"""A scope's occurrences in the order of the output: by path, then by place. Nothing is found before it is due."""

from __future__ import annotations

from heapq import merge
from operator import itemgetter
from typing import TYPE_CHECKING

from msgrep.query.matching.hits import Hits
from msgrep.query.passage import Passage, Ruler
from msgrep.query.scanner import Needs, empty_passage, scan_source
from msgrep.query.windows import Batches

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from msgrep.query.matching.matcher import Matcher
    from msgrep.query.scope import Scope
    from msgrep.query.windows import Part
    from msgrep.store.segment import Segment

    # The path and record that order some passages, and those passages.
    Keyed = tuple[tuple[bytes, int], Iterable[Passage]]


def passages(scopes: Iterable[Scope], matcher: Matcher, needs: Needs) -> Iterator[Passage]:
    for scope in scopes:
        streams = [_indexed(scope, part, matcher, needs) for part in scope.candidates]
        if not scope.is_all_indexed:
            streams.append(_scanned(scope, matcher, needs))
        if needs.every_document:
            streams.append(((key, 0), [empty_passage(scope.name(key))]) for key in scope.skipped_binaries())
        for _, some in merge(*streams, key=itemgetter(0)):
            yield from some


def _scanned(scope: Scope, matcher: Matcher, needs: Needs) -> Iterator[Keyed]:
    for source in scope.sources():
        yield (source.key, 0), scan_source(scope, source, matcher, needs)


def _indexed(scope: Scope, part: Part, matcher: Matcher, needs: Needs) -> Iterator[Keyed]:
    segment = part.segment
    first = segment.document(part.documents[0][0])
    yield (first.path, first.record), ()  # Lets the merge leave this segment alone until its turn.
    unseen = part.numbers() if needs.every_document else iter(())
    batches = Batches(part, matcher, needs.wanted)
    current: _Document | None = None
    for hits in batches:
        at = hits.first_from(batches.skip_to)
        while at < len(hits):
            start = hits[at][0]
            if current is None or start > current.stop:
                number = segment.document_at(start)
                yield from _up_to(scope, segment, current, unseen, number)
                current = _Document(scope, segment, number)
            last = max(at + 1, hits.first_from(current.stop + 1))
            passage = current.passage(hits, at, last, closes=last < len(hits))
            if scope.admits(current.key[0]):
                yield current.key, (passage,)
            else:
                passage.enough = True
            if passage.enough or passage.closes:
                batches.skip_to, current = current.stop + 1, None
            at = last
    yield from _up_to(scope, segment, current, unseen, len(segment))


def _up_to(
    scope: Scope, segment: Segment, current: _Document | None, unseen: Iterator[int], number: int
) -> Iterator[Keyed]:
    """Closes the current document, and passes the unseen ones before the document `number`."""
    if current is not None:
        yield current.key, (current.passage(Hits(segment.text), 0, 0, closes=True),)
    for other in unseen:
        if other >= number:
            return
        document = _Document(scope, segment, other)
        if scope.admits(document.key[0]):
            yield document.key, (document.passage(Hits(segment.text), 0, 0, closes=True),)


class _Document:
    __slots__ = ("_name", "_opens", "_ruler", "_start", "key", "stop")

    def __init__(self, scope: Scope, segment: Segment, number: int) -> None:
        document = segment.document(number)
        self.key = document.path, document.record
        self._start, self.stop = document.start, document.stop
        self._name = scope.name(*self.key)
        self._ruler = Ruler(document.bom, segment.newlines)
        self._ruler.add_crlf(segment.crlf(number))
        self._opens = True

    def passage(self, hits: Hits, first: int, last: int, closes: bool) -> Passage:
        passage = Passage(self._name, self._ruler, hits, self._start, self.stop, -self._start)
        passage.first, passage.last = first, last
        passage.opens, passage.closes, self._opens = self._opens, closes, False
        if not closes:
            passage.stop = min(self.stop, hits[last - 1][0] + 1)
        return passage
