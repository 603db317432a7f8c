"""Automata in the AT&T text form that OpenFst's ``fstcompile`` reads.

A line is an arc (source, target, input, output) or an accepting state, and the first line names the
start. Labels are code points, so no symbol table is needed. An arc holds one character a side, so a
longer label becomes a chain of arcs through new states.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import chain, count, zip_longest

from msgrep.automata.automaton import START, Automaton
from msgrep.automata.transducer import Transducer

EPSILON = 0
NUL = 0x110000
"""The label of U+0000, whose own number means epsilon. It is the first number that no character has."""

_Edge = tuple[int, int, str, str]


def automaton_lines(automaton: Automaton) -> Iterator[str]:
    edges = (
        (state, target, label, label)
        for state, leaving in enumerate(automaton.edges)
        for label, target in sorted(leaving.items())
    )
    return _lines(edges, automaton.accepting, automaton.state_count)


def transducer_lines(transducer: Transducer) -> Iterator[str]:
    entry = transducer.state_count
    first = [(entry, START, "", transducer.initial_output)] if transducer.initial_output else []
    edges = (
        (state, target, letter, output)
        for state, leaving in enumerate(transducer.edges)
        for (letter, output), target in sorted(leaving.items())
    )
    return _lines(chain(first, edges), transducer.accepting, entry + len(first))


def _lines(edges: Iterable[_Edge], accepting: Collection[int], state_count: int) -> Iterator[str]:
    new_states = count(state_count)
    for source, target, read, written in edges:
        arcs = list(zip_longest(map(_label, read), map(_label, written), fillvalue=EPSILON))
        for index, (input_label, output_label) in enumerate(arcs, 1):
            end = target if index == len(arcs) else next(new_states)
            yield f"{source}\t{end}\t{input_label}\t{output_label}"
            source = end
    yield from map(str, sorted(accepting))


def _label(character: str) -> int:
    return ord(character) or NUL
