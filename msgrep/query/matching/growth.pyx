"""Finds in a graph the places where a string within K edits of a pattern may start.

Cut the pattern's head into K + 1 pieces. Then any such string holds some piece unchanged, with at most one edit
in the next piece, at most two in the next two, and so on (Kärkkäinen and Na's suffix filter). So each piece in turn
is read from the source and grown to the right under those limits, and then to the left with the edits that
remain (Bruder, sections 8.2 and 11.3.5). All the occurrences of a string grow together until they differ; a
lone one is read in the text. The sieve then looks at the few characters around each that survives.

The cost follows the number of distinct contexts of the pieces, and is cut off at that of a scan.
"""

from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from msgrep.query.matching.hits cimport Hits
from msgrep.query.matching.letters cimport UNIT_BITS, UNIT_MASK, UNSETTLED, char_beside
from msgrep.query.matching.sieve cimport BARRIER, Sieve, past_units, slot_of, units_in_line
from msgrep.scdawg.graph cimport (
    MOST_BRANCHES, Edges, Graph, Place, Record, View, at_source, branches, follow, locate, read_edge, read_record)
from msgrep.scdawg.native cimport LEFT, RIGHT, Array, Pos, append, prefetch

cdef enum:
    ROWS = 8  # with more edits than rows, the pieces are too short to be worth a walk
    BYTES_A_STEP = 32  # scanning so many bytes takes as long as one step
    FREE_STEPS = 4096
    STEPS_A_SURVIVOR = 2


# Bit j of states[e] says that what was read on this side is within e edits of the next j units of the head.
cdef struct Shoot:
    Place place
    uint64_t states[ROWS]
    int side, rows
    int spare  # how many units of the first character may lie before the piece; -1 until it is read
    bint in_run


cdef class Growth:
    cdef Graph graph
    cdef View *view
    cdef Sieve sieve
    cdef Hits starts
    cdef Array stack, places
    cdef Pos steps
    cdef int origin  # where the piece starts in the head
    cdef uint64_t allowed[2][ROWS]
    cdef uint64_t goal[2]

    def __cinit__(self, Graph graph not None, Pos patterns):
        self.graph = graph
        self.view = &graph.view
        self.steps = patterns * (FREE_STEPS + (self.view.stop - self.view.start) // BYTES_A_STEP)

    def __dealloc__(self):
        free(self.stack.data)
        free(self.places.data)

    def starts_of(self, Sieve sieve not None):
        """The possible starts in the graph's stretch, some of them twice; or None if a scan is quicker."""
        cdef View *view = self.view
        cdef int piece
        if sieve.edits >= ROWS:
            return None
        self.sieve, self.starts = sieve, Hits(self.graph.text)
        for piece in range(sieve.edits + 1):
            self.plant(piece)
            self.grow()
        # The graph lacks the strings that cross its seam.
        self.sift(view.stop, sieve.size + sieve.edits)
        self.graph.check()
        return self.starts.sort() if self.steps > 0 else None

    cdef int cut(self, int piece) noexcept:
        """Where a piece starts. The last has no others after it to narrow it down, so it is the longest."""
        cdef int pieces = self.sieve.edits + 1
        return piece + 2 * piece * (self.sieve.size - pieces) // (2 * pieces + 1)

    cdef int plant(self, int piece) except -1:
        cdef Shoot shoot
        cdef Record record
        cdef int row
        self.origin = self.cut(piece)
        self.goal[RIGHT] = <uint64_t>1 << (self.sieve.size - self.origin)
        self.goal[LEFT] = <uint64_t>1 << self.origin
        shoot.side, shoot.rows, shoot.spare, shoot.in_run = RIGHT, self.sieve.edits + 1 - piece, -1, False
        for row in range(ROWS):
            shoot.states[row] = 0
            self.allowed[LEFT][row] = 2 * self.goal[LEFT] - 1
            if row < shoot.rows:
                self.allowed[RIGHT][row] = 2 * self.goal[RIGHT] - (<uint64_t>2 << (self.cut(piece + row) - self.origin))
        if at_source(self.view, &shoot.place, &record):
            (<Shoot *>append(&self.stack, sizeof(Shoot)))[0] = shoot
        return 0

    cdef int grow(self) except -1:
        cdef Shoot shoot
        cdef int code, size
        while self.stack.size and self.steps > 0 and not self.view.span.damaged:
            self.stack.size -= 1
            shoot = (<Shoot *>self.stack.data)[self.stack.size]
            while self.steps > 0:
                self.steps -= 1
                if shoot.states[shoot.rows - 1] & self.goal[shoot.side]:
                    if shoot.side == LEFT:
                        self.harvest(&shoot.place)
                        break
                    self.turn(&shoot)
                    continue
                code = char_beside(self.view.text, &shoot.place, shoot.side, &size)
                if code == UNSETTLED:
                    self.branch(&shoot)
                    break
                if not self.read(&shoot, code):
                    break
                if shoot.side == RIGHT:
                    shoot.place.end += size
                else:
                    shoot.place.start -= size
        return 0

    cdef bint read(self, Shoot *shoot, int code) except -1:
        """Take in a character, as far as the goal. Return whether the shoot lives."""
        cdef long long packed = units_in_line(code, self.sieve.looseness, &shoot.in_run)
        cdef int index, row, slot, units = (packed > 0) + (packed >> UNIT_BITS > 0) + (packed >> 2 * UNIT_BITS > 0)
        cdef bint is_first = shoot.spare < 0
        if packed == BARRIER:
            return False
        if is_first:
            shoot.spare = units - 1
        for index in range(units):
            for row in range(shoot.rows if is_first else 0):
                shoot.states[row] |= 1
            if shoot.side == RIGHT:
                slot = slot_of(packed >> index * UNIT_BITS & UNIT_MASK)
                self.step(shoot, self.sieve.forwards[slot] >> self.origin)
            else:
                slot = slot_of(packed >> (units - 1 - index) * UNIT_BITS & UNIT_MASK)
                self.step(shoot, self.sieve.backwards[slot] >> (self.sieve.size - self.origin))
            # A piece may start anywhere in the first character, so a later unit may yet do better.
            if shoot.states[shoot.rows - 1] & self.goal[shoot.side]:
                if is_first:
                    shoot.states[0] |= 1
                break
        return shoot.states[shoot.rows - 1] != 0

    cdef inline void step(self, Shoot *shoot, uint64_t equal) noexcept:
        cdef uint64_t *states = shoot.states
        cdef uint64_t before = states[0], edited
        cdef int row
        states[0] = (before & equal) << 1
        for row in range(1, shoot.rows):
            edited = before | (before | states[row - 1] | states[row] & equal) << 1
            before = states[row]
            states[row] = states[row - 1] | edited & self.allowed[shoot.side][row]

    cdef void turn(self, Shoot *shoot) noexcept:
        """Start on the left side, with the edits that the right side has not surely used."""
        cdef int row, used = 0
        while not shoot.states[used]:
            used += 1
        shoot.side, shoot.rows, shoot.in_run = LEFT, self.sieve.edits + 1 - used, False
        for row in range(shoot.rows):
            shoot.states[row] = ((<uint64_t>2 << (row + shoot.spare)) - 1) & self.allowed[LEFT][row]

    cdef int branch(self, Shoot *shoot) except -1:
        """Push a shoot for each edge that it may survive."""
        cdef Record record, target
        cdef Edges *edges = &record.sides[shoot.side]
        cdef Place parts[MOST_BRANCHES]
        cdef int chosen[MOST_BRANCHES]
        cdef Place *place = &shoot.place
        cdef Shoot child
        cdef Pos value
        cdef int index, count = 0
        cdef bint at_end = place.end == place.high if shoot.side == RIGHT else place.start == place.low
        if not read_record(self.view, place.node, &record):
            return 0
        for index in range(edges.degree):
            child = shoot[0]
            if not (at_end and edges.firsts[index] < 128) or self.read(&child, edges.firsts[index]):
                prefetch(self.view.span.data + read_edge(self.view, edges, index, &value))
                chosen[count] = index
                count += 1
        for index in range(count):
            parts[index] = place[0]
            if not follow(self.view, parts + index, edges, chosen[index], &target):
                return 0
        if not edges.degree:
            count = branches(self.view, place, shoot.side, parts)
        child = shoot[0]
        for index in range(count):
            child.place = parts[index]
            prefetch(self.view.text.data + (child.place.end if shoot.side == RIGHT else child.place.start - 1))
            (<Shoot *>append(&self.stack, sizeof(Shoot)))[0] = child
        self.steps -= count
        return 0

    cdef int harvest(self, Place *place) except -1:
        cdef Pos index
        self.steps -= STEPS_A_SURVIVOR * place.count
        if self.steps > 0:
            self.places.size = 0
            locate(self.view, place, &self.places)
            # The shoot stopped at its first chance; other alignments take more of the text.
            for index in range(self.places.size):
                if index & 255 == 0:
                    with nogil:  # Lets another thread run: a screen may be waiting to take a key.
                        pass
                if self.steps > 0:
                    self.sift((<Pos *>self.places.data)[index], 2 * self.sieve.edits + 2)
        return 0

    cdef int sift(self, Pos at, Pos units) except -1:
        """Let the sieve look at `at`, and at so many units before it."""
        cdef View *view = self.view
        cdef Pos low = past_units(view.text, at, LEFT, units, self.sieve.looseness)
        cdef Pos read = self.sieve.scan(view.text, max(low, view.start), min(at + 1, view.stop), self.starts)
        self.steps -= (at - low + read) // BYTES_A_STEP
        return 0
