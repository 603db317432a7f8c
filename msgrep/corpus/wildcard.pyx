"""Shell wildcards through the C library, as grep matches them.

Python's fnmatch knows no backslash escapes, no `[^a]` and no `[[:alpha:]]`.
"""

cdef extern from "<fnmatch.h>" nogil:
    int fnmatch(const char *pattern, const char *string, int flags)


def matches(bytes glob not None, bytes name not None):
    return fnmatch(glob, name, 0) == 0
