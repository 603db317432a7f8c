"""Reads UTF-8 characters from a block, and knows their kinds and their loose forms.

The tables fill as characters turn up, so a search pays for the few that it meets.
"""

from cpython.unicode cimport PyUnicode_DecodeUTF8

from msgrep.scdawg.block cimport Block, line_start, touch

cdef uint8_t kinds[0x110000]
cdef long long units[3][0x110000]  # one more than the packed units, so that 0 means "not yet known"


cdef int kind_of(int code) except -1:
    if code < 0:
        return KNOWN
    if not kinds[code]:
        if code < 128:
            word, space, alone = chr(code).isalnum() or code == 95, code == 32 or 9 <= code <= 13, False
        else:
            from msgrep.query.matching import unicode
            word, space = unicode.is_word(chr(code)), unicode.is_space(chr(code))
            alone = word and unicode.is_ideographic(chr(code))
        kinds[code] = KNOWN | WORD * word | SPACE * space | ALONE * alone
    return kinds[code]


cdef long long units_of(int code, int looseness) except -1:
    """The units of one character. It is for the caller to make one space of a run of them."""
    cdef long long packed = 0
    cdef int table = (looseness & (CASE | FOLD)) - 1
    if looseness & ANY_SPACE and kind_of(code) & SPACE:
        return SPACE_UNIT
    if code < 128:
        return code + (33 if looseness & CASE and 65 <= code <= 90 else 1)
    if table < 0:
        return code + 1
    if not units[table][code]:
        from msgrep.query.matching import unicode
        text = unicode.plain(chr(code)) if looseness & FOLD else chr(code)
        for character in reversed(text[:3]):
            packed = packed << UNIT_BITS | ord(unicode.simple_case(character) if looseness & CASE else character) + 1
        units[table][code] = packed + 1
    return units[table][code] - 1


def looseness_of(bint ignore_case, bint fold, bint any_space):
    return CASE * ignore_case | FOLD * fold | ANY_SPACE * any_space


def loosen(str text not None, int looseness):
    """`text` as its units. Two strings match each other if this gives the same for both."""
    cdef long long packed
    cdef bint space, in_run = False
    cdef Py_UCS4 character
    if not looseness:
        return text
    found = []
    for character in text:
        packed = units_of(character, looseness)
        space = looseness & ANY_SPACE and packed == SPACE_UNIT
        while packed and not (space and in_run):
            found.append(chr((packed & UNIT_MASK) - 1))
            packed >>= UNIT_BITS
        in_run = space
    return "".join(found)


def tokens(str text not None):
    """`text` cut into words and single other characters, as (token, whether it is a word)."""
    cdef Py_ssize_t start = 0, at
    cdef int kind
    found = []
    for at in range(len(text)):
        kind = kind_of(text[at])
        if not (joins(kind) and at + 1 < len(text) and joins(kind_of(text[at + 1]))):
            found.append((text[start:at + 1], bool(kind & WORD)))
            start = at + 1
    return found


cdef Pos reach(Span *text, Pos at, int side, Pos characters, bint runs, Pos most=1LL << 60) except -1:
    """The place so many characters to one side, or the document's edge. `runs` counts white space as one.

    It lies at most `most` bytes away.
    """
    cdef int code, size
    cdef bint space, in_run = False
    while True:
        code = char_at(text, at, &size) if side == RIGHT else char_before(text, at, &size)
        space = runs and kind_of(code) & SPACE
        characters -= not (space and in_run)
        most -= size
        if code == EDGE or characters < 0 or most < 0:
            return max(0, min(at, text.size))
        in_run = space
        at += size if side == RIGHT else -size


def back(Block text not None, Pos at, Pos characters):
    """The place so many characters before `at`, where a run of white space counts as one."""
    return reach(&text.span, at, 1 - RIGHT, characters, True)


def lines_back(Block text not None, Pos at, Pos lines):
    """The start of the line so many lines before the one that starts at `at`, or else 0."""
    while lines and at:
        at = line_start(&text.span, at - 1, 0)
        lines -= 1
    return at


cdef str decoded(Span *text, Pos start, Pos stop):
    """The caller checks the block before it hands the text on."""
    if not touch(text, start, stop):
        return ""
    return PyUnicode_DecodeUTF8(<const char *>text.data + start, stop - start, "replace")
