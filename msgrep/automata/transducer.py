"""The sequential transducer: a deterministic automaton that writes a string on each edge."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from msgrep.automata.automaton import START, EdgeTable


@dataclass
class Transducer(EdgeTable[tuple[str, str]]):
    """``edges[state]`` maps (letter read, string written) to a target. It has each letter at most once.

    ``initial_output`` is written before anything is read.
    """

    accepting: set[int]
    initial_output: str = ""

    def translations(self) -> Iterator[tuple[str, str]]:
        """Yield each accepted input, in code point order, with its output. There must be no cycle."""
        read: list[str] = []
        written: list[str] = []
        stack = [(START, 0, "", self.initial_output)]
        while stack:
            state, depth, letter, output = stack.pop()
            read[depth:] = [letter]
            written[depth:] = [output]
            if state in self.accepting:
                yield "".join(read), "".join(written)
            for (letter, output), target in sorted(self.edges[state].items(), reverse=True):
                stack.append((target, depth + 1, letter, output))
