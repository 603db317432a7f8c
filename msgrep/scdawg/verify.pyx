"""Checks that a packed graph is well formed and describes its text.

The records fill the block and are as many as the header says. On each side of a node the edges start with
different bytes, which are those beside the node's string in the text; they lead to records of longer, rarer
strings; and their counts add up to the node's. A suffix link leads to a shorter, commoner string. Strings are
compared by their last few bytes only, which keeps the cost linear on repetitive text.
"""

from libc.stdint cimport uint8_t
from libc.string cimport memcmp, memset

from msgrep.scdawg.graph cimport (HEADER, PADDING, SINK_ADDRESS, Edges, Graph, Record, View, read_edge,
                                  read_record)
from msgrep.scdawg.native cimport END, LEFT, RIGHT, START, Pos, prefetch

from msgrep.scdawg.block import damage

cdef enum:
    COMPARED = 16


cdef inline int sides_of(Record *record) noexcept nogil:
    return 2 if record.sides[LEFT].degree else 1


cdef Pos next_address(View *view, Record *record) noexcept nogil:
    cdef Edges *last = &record.sides[sides_of(record) - 1]
    cdef Pos bit = last.bit + last.sinks * view.header.position_bits
    cdef Pos end = (bit + (last.degree - last.sinks) * (view.header.address_bits + last.width) + 7) >> 3
    return end + (-end & ((1 << view.header.unit_bits) - 1))


cdef inline bint read_marked(View *view, uint8_t *starts, Pos address, Record *record) noexcept nogil:
    return (HEADER <= address < view.span.size and starts[address >> 3] >> (address & 7) & 1
            and read_record(view, address, record))


cdef inline int marked_byte(View *view, Pos at) noexcept nogil:
    """A byte of START text END, or -1."""
    if view.start <= at < view.stop:
        return view.text.data[at]
    return START if at == view.start - 1 else END if at == view.stop else -1


cdef inline bint end_alike(View *view, Pos one, Pos other, Pos length) noexcept nogil:
    length = min(length, <Pos>COMPARED)
    return length == 0 or (view.start <= other - length and other <= view.stop and memcmp(
        view.text.data + one - length, view.text.data + other - length, length) == 0)


cdef bint side_is_sound(View *view, uint8_t *starts, Record *record, int side) noexcept nogil:
    cdef Edges *edges = &record.sides[side]
    cdef Record target
    cdef uint8_t seen[256]
    cdef Pos node, value, end, total = edges.sinks
    cdef int index
    memset(seen, 0, sizeof(seen))
    for index in range(edges.degree):
        node = read_edge(view, edges, index, &value)
        prefetch(view.text.data + value if node == SINK_ADDRESS else view.span.data + node)
    for index in range(edges.degree):
        node = read_edge(view, edges, index, &value)
        end = value
        if index >= edges.sinks:
            if not read_marked(view, starts, node, &target) or target.count >= record.count:
                return False
            if record.length + value + (side == LEFT) > target.length or (side == RIGHT and value == 0):
                return False
            end = target.end - value
            total += target.count
        if seen[edges.firsts[index]] or not end_alike(view, record.end, end, record.length):
            return False
        if marked_byte(view, end if side == RIGHT else end - record.length - 1) != edges.firsts[index]:
            return False
        seen[edges.firsts[index]] = True
    return total == record.count


cdef bint is_sound(View *view, uint8_t *starts) noexcept nogil:
    cdef Record record, link
    cdef Pos address = view.source, nodes = 1, right_edges = 0
    cdef int side
    while address < view.span.size - PADDING:
        if not read_record(view, address, &record):
            return False
        starts[address >> 3] |= 1 << (address & 7)
        nodes += 1
        right_edges += record.sides[RIGHT].degree
        address = next_address(view, &record)
    if nodes != <Pos>view.header.nodes or right_edges != <Pos>view.header.right_edges:
        return False
    address = view.source
    if not read_record(view, address, &record) or record.length or record.count != view.stop - view.start + 2:
        return False
    while address < view.span.size - PADDING:
        read_record(view, address, &record)
        for side in range(sides_of(&record)):
            if not side_is_sound(view, starts, &record, side):
                return False
        if record.length > view.header.short and not (
            read_marked(view, starts, record.link, &link) and link.length < record.length
            and link.count > record.count and end_alike(view, record.end, link.end, link.length)
        ):
            return False
        address = next_address(view, &record)
    return True


def verify_graph(Graph graph not None):
    """Raise BadIndexError unless the graph's checksums and invariants hold."""
    cdef bytearray marks = bytearray(graph.view.span.size // 8 + 1)
    cdef uint8_t *starts = marks
    cdef bint sound
    graph.block.verify()
    graph.text.verify()
    with nogil:
        sound = is_sound(&graph.view, starts)
    if not sound:
        raise damage(graph.block.source, "a graph does not describe its text")
