from libc.stdint cimport int32_t

from msgrep.query.matching.intmap cimport IntMap
from msgrep.query.matching.machine cimport Machine
from msgrep.scdawg.native cimport Array, Pos

cdef enum:
    DENSE = 4096  # the first so many lists keep a full row of transitions on ASCII


# A list of the machine's states, deepest first. List 0 is the empty one.
cdef struct Cell:
    int32_t head, tail
    int32_t accepting  # the first list among this one and its tails whose head accepts, or 0


cdef class Subsets:
    cdef Machine machine
    cdef Array cells, pending
    cdef IntMap interned, moves
    cdef int32_t *rows
    cdef Pos bound, limit

    cdef inline Cell *cell(self, int32_t number) noexcept:
        return <Cell *>self.cells.data + number

    cdef int32_t cons(self, int32_t head, int32_t tail) except -1
    cdef int32_t restart(self, int32_t current) except -1
    cdef int32_t compute(self, int32_t current, int unit) except -1

    cdef inline int32_t move(self, int32_t current, int unit) except -1:
        cdef int32_t known
        if current < DENSE and unit <= 128:
            known = self.rows[current * 128 + unit - 1]
            if known:
                return known - 1
        return self.compute(current, unit)
