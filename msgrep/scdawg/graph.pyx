"""A packed SCDAWG, searched in place: look-up, positions, and the two-way cursor.

The nodes are the source, the sink and the maximal repeats of START text END. Every string of the text has one
place in the graph: the shortest node whose string always surrounds it. Source: Blumer et al.'s compact DAWG
as an inverted file, as presented in chapters 6 and 7 of Bruder's thesis.

A graph describes a stretch of a longer text, and its marks are not stored. They occur once, so they only ever
start the label of an edge to the sink; a reader who goes on from there is reading the real text past the seam.
"""

from libc.stdlib cimport free
from libc.string cimport memcmp, memcpy

from msgrep.scdawg.block cimport byte_at
from msgrep.scdawg.native cimport END, LEFT, RIGHT, START, append, prefetch

from msgrep.scdawg.block import damage


# A node that `locate` has yet to visit, with the distance from the start of the string to the node's end.
cdef struct Visit:
    Pos node, reach


cdef bint descend(View *view, const uint8_t *string, Pos size, Place *place) noexcept nogil:
    """Find the place of `string`, in O(size). Only first bytes are read on the way, and the text once."""
    cdef Record record
    cdef int index
    if not at_source(view, place, &record):
        return False
    while place.high - place.start < size:
        index = edge_on(&record.sides[RIGHT], string[place.high - place.start])
        if index < 0 or not follow(view, place, &record.sides[RIGHT], index, &record):
            return False
    place.end = place.start + size
    return (view.start <= place.start and place.end <= view.stop and touch(view.text, place.start, place.end)
            and memcmp(view.text.data + place.start, string, size) == 0)


cdef int locate(View *view, Place *place, Array *starts) except -1 nogil:
    """Append where each occurrence starts, in no order, in O(count).

    These are the paths to the sink. They are walked breadth first, so that the loads overlap.
    """
    cdef Array queue = Array(NULL, 0, 0)
    cdef Record record
    cdef Visit visit
    cdef Pos done = 0, node, value, expected = starts.size + place.count
    cdef int index
    if place.node == SINK_ADDRESS:
        (<Pos *>append(starts, sizeof(Pos)))[0] = place.start
        return 0
    try:
        (<Visit *>append(&queue, sizeof(Visit)))[0] = Visit(place.node, place.high - place.start)
        while done < queue.size <= place.count and starts.size <= expected:
            if done + 16 < queue.size:
                prefetch(view.span.data + (<Visit *>queue.data)[done + 16].node)
            visit = (<Visit *>queue.data)[done]
            done += 1
            if not read_record(view, visit.node, &record):
                break
            for index in range(record.sides[RIGHT].degree):
                node = read_edge(view, &record.sides[RIGHT], index, &value)
                if node == SINK_ADDRESS:
                    (<Pos *>append(starts, sizeof(Pos)))[0] = value - visit.reach
                else:
                    (<Visit *>append(&queue, sizeof(Visit)))[0] = Visit(node, visit.reach + value)
    finally:
        free(queue.data)
    if starts.size != expected:
        fail(view)
        starts.size = expected - place.count
    return 0


cdef int branches(View *view, Place *place, int side, Place *out) except -1 nogil:
    """Part the occurrences of a node by the byte beside its string. Return the number of parts.

    `out` has room for MOST_BRANCHES. A rare node keeps no left edges, so there each occurrence is a part.
    """
    cdef Record record, target
    cdef Edges *edges = &record.sides[side]
    cdef Array starts = Array(NULL, 0, 0)
    cdef Pos total = 0, value, start
    cdef int index
    if not read_record(view, place.node, &record):
        return 0
    if edges.degree == 0:
        try:
            locate(view, place, &starts)
            for index in range(starts.size):
                start = (<Pos *>starts.data)[index]
                out[index] = single(start, start + place.end - place.start)
        finally:
            free(starts.data)
        return starts.size
    for index in range(edges.sinks, edges.degree):
        prefetch(view.span.data + read_edge(view, edges, index, &value))
    for index in range(edges.degree):
        out[index] = place[0]
        if not follow(view, out + index, edges, index, &target):
            return 0
        total += out[index].count
    return edges.degree if total == place.count else fail(view)


cdef bint extend(View *view, Place *place, int side, uint8_t byte) except -1 nogil:
    """Add a byte to the string, in O(1); to the left of a rare node, in O(length)."""
    cdef Record record
    cdef Place parts[MOST_BRANCHES]
    cdef Pos at
    cdef int index
    if place.end == place.high if side == RIGHT else place.start == place.low:
        if not read_record(view, place.node, &record):
            return False
        if record.sides[side].degree == 0:
            for index in range(branches(view, place, LEFT, parts)):
                at = parts[index].start - 1
                if view.start <= at < view.stop and byte_at(view.text, at) == byte:
                    return (touch(view.text, at, parts[index].end)
                            and descend(view, view.text.data + at, parts[index].end - at, place))
            return False
        index = edge_on(&record.sides[side], byte)
        if index < 0 or not follow(view, place, &record.sides[side], index, &record):
            return False
    if side == RIGHT:
        at = place.end
        place.end += 1
    else:
        place.start -= 1
        at = place.start
    return view.start <= at < view.stop and byte_at(view.text, at) == byte


cdef class Graph:
    """The graph in `block`, which describes [start, stop) of `text`. Opening reads only its header."""

    def __cinit__(self, Block block not None, Block text not None, Pos start, Pos stop):
        cdef Header *header = &self.view.header
        self.block = block
        self.text = text
        self.view.span = &block.span
        self.view.text = &text.span
        self.view.start = start
        self.view.stop = stop
        head = block.read(0, HEADER + PADDING)
        memcpy(header, <char *>head, sizeof(Header))
        if (not 0 <= start <= stop <= text.span.size or header.text_size != <uint64_t>(stop - start)
                or header.position_bits > 32 or header.address_bits > 32 or header.unit_bits > 8):
            raise damage(block.source, "a graph does not fit its text")
        self.view.source = HEADER + (-HEADER & ((1 << header.unit_bits) - 1))

    @property
    def start(self):
        return self.view.start

    @property
    def stop(self):
        return self.view.stop

    @property
    def sizes(self):
        """The numbers of nodes, right edges and left edges."""
        return self.view.header.nodes, self.view.header.right_edges, self.view.header.left_edges

    cpdef int check(self) except -1:
        """Raise if any read so far met damage."""
        self.block.check()
        return self.text.check()

    def count(self, bytes string not None):
        """How often `string` occurs inside the graph's stretch, in O(len(string))."""
        cdef Place place
        cdef bint found = descend(&self.view, string, len(string), &place)
        self.check()
        return place.count if found else 0

    def cursor(self, bytes string not None):
        """The cursor at `string`, or None if it does not occur."""
        cdef Place place
        cdef bint found = descend(&self.view, string, len(string), &place)
        self.check()
        return cursor_at(self, place) if found else None


cdef Cursor cursor_at(Graph graph, Place place):
    cdef Cursor cursor = Cursor.__new__(Cursor)
    cursor.graph = graph
    cursor.place = place
    return cursor


cdef class Cursor:
    """A string that occurs in a graph. It never changes: extending gives a new cursor, or None."""

    @property
    def count(self):
        return self.place.count

    @property
    def node(self):
        """The address of the node; 0 for the sink."""
        return self.place.node

    def extend_right(self, bytes string not None):
        return extended(self, RIGHT, string)

    def extend_left(self, bytes string not None):
        return extended(self, LEFT, string[::-1])

    def context(self):
        """The node's string, and where the cursor's string starts in it. Not for the sink."""
        return self.graph.text.read(self.place.low, self.place.high), self.place.start - self.place.low

    def starts(self):
        """Where the occurrences start, in order."""
        cdef Array starts = Array(NULL, 0, 0)
        try:
            locate(&self.graph.view, &self.place, &starts)
            self.graph.check()
            return sorted([(<Pos *>starts.data)[index] for index in range(starts.size)])
        finally:
            free(starts.data)

    def neighbours(self, bint left):
        """The first bytes of the node's edges on one side, marks included. Not for the sink."""
        cdef View *view = &self.graph.view
        cdef Record record
        cdef Edges *edges = &record.sides[LEFT if left else RIGHT]
        read_record(view, self.place.node, &record)
        self.graph.check()
        if edges.degree:
            return bytes(sorted((<char *>edges.firsts)[:edges.degree]))
        found = set()
        for start in self.starts():
            at = start - (self.place.start - self.place.low) - 1
            if at >= view.start - 1:
                found.add(START if at < view.start else byte_at(view.text, at))
        self.graph.check()
        return bytes(sorted(found | {END} if self.place.node == view.source else found))


cdef Cursor extended(Cursor cursor, int side, bytes string):
    cdef Place place = cursor.place
    cdef bint found = True
    cdef uint8_t byte
    for byte in string:
        found = found and extend(&cursor.graph.view, &place, side, byte)
    cursor.graph.check()
    return cursor_at(cursor.graph, place) if found else None
