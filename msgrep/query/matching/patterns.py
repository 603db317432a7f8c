"""Turns patterns and matching options into a matcher, or says why they have no meaning."""

from __future__ import annotations

from typing import TYPE_CHECKING

from msgrep.corpus.decode import decode_pattern
from msgrep.errors import PatternError
from msgrep.query.matching.exact import Empty, Exact
from msgrep.query.matching.letters import loosen, looseness_of
from msgrep.query.matching.matcher import BOUNDS, Matcher

if TYPE_CHECKING:
    from collections.abc import Sequence

    from msgrep.query.matching.hits import Hits
    from msgrep.query.matching.lemmas import Lemmas
    from msgrep.scdawg.block import Block

LONGEST_PATTERN = 1 << 24
LONGEST_LIST = 1 << 27


class Options:
    """How patterns match. `fuzzy` is a number of edits, or None for exact matching."""

    __slots__ = ("any_space", "fold", "fuzzy", "ignore_case", "lemmas", "line", "regex", "word")

    def __init__(
        self,
        ignore_case: bool = False,
        fold: bool = False,
        any_space: bool = False,
        word: bool = False,
        line: bool = False,
        regex: bool = False,
        fuzzy: int | None = None,
        lemmas: Lemmas | None = None,
    ) -> None:
        self.ignore_case = ignore_case
        self.fold = fold
        self.any_space = any_space
        self.word = word
        self.line = line
        self.regex = regex
        self.fuzzy = fuzzy
        self.lemmas = lemmas
        others = {"--fold": fold, "--any-space": any_space, "--fuzzy": fuzzy is not None, "--lemmas": lemmas}
        for name, given in others.items():
            if regex and given:
                raise PatternError(f"{name} has no meaning with -E: it is for plain patterns")
        if fuzzy is not None and lemmas:
            raise PatternError(
                "--fuzzy has no meaning with --lemmas: choose one way to allow other spellings"
            )

    @property
    def looseness(self) -> int:
        return looseness_of(self.ignore_case, self.fold, self.any_space)

    @property
    def bounds(self) -> int:
        name = "lines" if self.line else "words" if self.word else "whole words" if self.lemmas else "free"
        return BOUNDS[name]

    @property
    def is_literal(self) -> bool:
        """Whether a pattern stands for a set of strings that a machine can hold."""
        return not self.regex and self.fuzzy is None

    @property
    def is_exact(self) -> bool:
        """Whether a pattern stands for its own bytes, wherever they are."""
        return self.is_literal and not self.looseness and not self.bounds


def prepare(patterns: Sequence[str], allow_empty: bool = False) -> list[str]:
    """The patterns in the form of the text: NFC, with LF line ends."""
    if max(map(len, patterns), default=0) > LONGEST_PATTERN:
        raise PatternError(f"a pattern is longer than the limit of {LONGEST_PATTERN:,} characters")
    if sum(map(len, patterns)) > LONGEST_LIST:
        raise PatternError(f"the patterns together are longer than the limit of {LONGEST_LIST:,} characters")
    if not allow_empty and "" in patterns:
        raise PatternError("the empty pattern has no occurrences to count or list")
    return [decode_pattern(pattern) for pattern in patterns]


def compile_patterns(patterns: Sequence[str], options: Options, use: str = "occurrences") -> Matcher:
    """The matcher for all of the patterns.

    `use` lets it spare work: "occurrences" needs them all, "parts" those that grep -o prints, and "lines" one
    in each line. Only the last two take the empty pattern.
    """
    patterns = prepare(patterns, allow_empty=use != "occurrences")
    if options.regex and patterns:
        from msgrep.query.matching.expression import compile_expressions

        return compile_expressions(patterns, options, use)
    if options.fuzzy is not None:
        from msgrep.query.matching.fuzzy import compile_fuzzy

        return compile_fuzzy(patterns, options, use)
    if "" not in patterns:
        return compile_literals(patterns, options)[0]
    others = [pattern for pattern in patterns if pattern]
    empty = Empty(BOUNDS["lines" if options.line else "words" if options.word else "free"])
    return _Either(empty, compile_literals(others, options)[0]) if others else empty


def compile_literals(patterns: Sequence[str], options: Options) -> tuple[Matcher, list[Sequence[int]]]:
    """The matcher for prepared patterns that are not empty, and the tags of each one's occurrences."""
    looseness = options.looseness
    if len(patterns) == 1 and not looseness and not options.lemmas:
        return Exact(patterns[0].encode(), options.bounds), [(0,)]
    from msgrep.query.matching.loose import Loose
    from msgrep.query.matching.machine import Machine

    machine = Machine()
    strings = [loosen(pattern, looseness) for pattern in patterns]
    if "" in strings:
        raise PatternError("--fold ignores accents, and a pattern holds nothing else")
    tags: list[Sequence[int]]
    if options.lemmas:
        from msgrep.query.matching.inflected import add_inflected

        tags = add_inflected(machine, patterns, options.lemmas, options.ignore_case, looseness)
    else:
        tags = [(machine.add(string),) for string in strings]
    return Loose(machine, looseness, options.bounds), tags


class _Either(Matcher):
    def __init__(self, one: Matcher, other: Matcher) -> None:
        self._one, self._other = one, other

    def scan(self, text: Block, start: int, stop: int) -> Hits:
        return self._one.scan(text, start, stop).extend(self._other.scan(text, start, stop)).sort()

    def settled(self, text: Block, start: int, stop: int) -> int:
        return min(self._one.settled(text, start, stop), self._other.settled(text, start, stop))
