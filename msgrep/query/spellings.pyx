"""Counts occurrences by their text. Those of a place in a graph share it, so they are not listed."""

from msgrep.query.matching.hits cimport Bundle, Hit, Hits, Places
from msgrep.query.matching.letters cimport decoded
from msgrep.scdawg.native cimport Pos


def add_spellings(dict totals not None, found not None, Pos sign):
    """Adds `sign` to the total of each occurrence's (text, tag)."""
    cdef Places places
    cdef Hits hits
    cdef Bundle *bundle
    cdef Hit *hit
    cdef Pos index
    if isinstance(found, Places):
        places = found
        for index in range(places.array.size):
            bundle = places.at(index)
            key = decoded(places.graph.view.text, bundle.place.start, bundle.place.end), bundle.tag
            totals[key] = totals.get(key, 0) + sign * bundle.place.count
        places.graph.check()
    else:
        hits = found
        for index in range(hits.array.size):
            hit = hits.at(index)
            key = decoded(&hits.text.span, hit.start, hit.end), hit.tag
            totals[key] = totals.get(key, 0) + sign
        hits.text.check()
