"""What every compiled pattern can do, and the conditions on what stands beside an occurrence."""

from libc.stdlib cimport free

from msgrep.query.matching.hits cimport Bundle
from msgrep.query.matching.letters cimport (
    ANY_SPACE, EDGE, SPACE, UNSETTLED, WORD, char_at, char_before, char_beside, joins, kind_of)
from msgrep.scdawg.graph cimport MOST_BRANCHES, Place, View, branches
from msgrep.scdawg.native cimport LEFT, RIGHT, Array, append

BOUNDS = {"free": FREE, "words": WORDS, "lines": LINES, "whole words": WHOLE_WORDS}


cdef class Matcher:
    """An occurrence belongs to the stretch of text in which it starts, and may end past that stretch.

    An `approximate` matcher's `walk` and `scan` give only candidates: at least one in each line that holds an
    occurrence. Its `confirm` then finds the occurrences in those lines. `pace` is how many bytes it scans in the
    time that it takes to list one occurrence from a graph.
    """

    def __cinit__(self):
        self.pace = 40

    cpdef Places walk(self, Graph graph):
        """The occurrences in the graph's stretch, or None where scanning it is quicker."""
        return None

    cpdef Hits scan(self, Block text, Pos start, Pos stop):
        """The occurrences that start in [start, stop)."""
        raise NotImplementedError

    def confirm(self, Hits candidates):
        return candidates

    def settled(self, Block text, Pos start, Pos stop):
        """Given that a stream has arrived up to the line end `stop`: before where are all occurrences known?"""
        return stop

    cdef bint allows(self, int inside, int outside) except -1:
        """Whether an occurrence may have these characters just inside and just outside one of its ends."""
        if self.looseness & ANY_SPACE and kind_of(inside) & kind_of(outside) & SPACE:
            return False
        if self.bounds == LINES:
            return outside == 10 or outside == EDGE
        if self.bounds == WORDS:
            return not kind_of(outside) & WORD
        return self.bounds == FREE or not (joins(kind_of(inside)) and joins(kind_of(outside)))

    cdef bint fits(self, Span *text, Pos start, Pos end) except -1:
        cdef int size
        if self.bounds == FREE and not self.looseness & ANY_SPACE:
            return True
        return (self.allows(char_at(text, start, &size), char_before(text, start, &size))
                and self.allows(char_before(text, end, &size), char_at(text, end, &size)))

    cdef Places bounded(self, Places places):
        """The occurrences that fit, found by following edges and not by listing them."""
        return narrowed(self, narrowed(self, places, RIGHT), LEFT)


cdef Places narrowed(Matcher matcher, Places places, int side):
    cdef View *view = &places.graph.view
    cdef Places kept = Places(places.graph)
    cdef Array stack = Array(NULL, 0, 0)
    cdef Place parts[MOST_BRANCHES]
    cdef Place place
    cdef Bundle *bundle
    cdef Pos index
    cdef int part, size, inside, outside
    try:
        for index in range(places.array.size):
            bundle = places.at(index)
            if side == LEFT:
                inside = char_at(view.text, bundle.place.start, &size)
            else:
                inside = char_before(view.text, bundle.place.end, &size)
            if matcher.bounds == FREE and not (matcher.looseness & ANY_SPACE and kind_of(inside) & SPACE):
                kept.add(&bundle.place, bundle.tag)
                continue
            (<Place *>append(&stack, sizeof(Place)))[0] = bundle.place
            while stack.size and not view.span.damaged:
                stack.size -= 1
                place = (<Place *>stack.data)[stack.size]
                outside = char_beside(view.text, &place, side, &size)
                if outside == UNSETTLED:
                    for part in range(branches(view, &place, side, parts)):
                        (<Place *>append(&stack, sizeof(Place)))[0] = parts[part]
                elif matcher.allows(inside, outside):
                    kept.add(&place, bundle.tag)
    finally:
        free(stack.data)
    places.graph.check()
    return kept
