"""Owns the memory of an automaton that is being built. draft.pxd describes its arrays."""

from libc.string cimport memcpy

from msgrep.scdawg.block cimport Block, touch
from msgrep.scdawg.native cimport END, START, region_free

LARGEST_TEXT = 1 << 30


cdef class Draft:
    """The empty automaton for [start, stop) of `text`."""

    def __cinit__(self, Block text not None, Pos start, Pos stop, uint8_t rare):
        cdef Pos size = stop - start
        if size > LARGEST_TEXT:
            raise ValueError("the text is too long for one graph")
        with nogil:
            touch(&text.span, start, stop)
        text.check()
        reserve(&self.text_region, size + 2)
        self.arrays.text = <uint8_t *>self.text_region.data
        self.arrays.text[0] = START
        memcpy(self.arrays.text + 1, text.span.data + start, size)
        self.arrays.text[size + 1] = END
        self.arrays.size = size + 2
        self.arrays.rare = rare

    def __dealloc__(self):
        region_free(&self.text_region)
        region_free(&self.node_region)
        region_free(&self.pool_region)
        region_free(&self.count_region)
        region_free(&self.scratch_region)
        region_free(&self.left_region)
