"""The directed acyclic word graph (DAWG). It accepts the factors of the texts.

Invariant: a state is a class of factors that end at the same set of places. Its suffix link leads
to the class of the longest suffix that ends at more places. An edge is *primary* if it extends the
longest factor of its source to the longest factor of its target, and *secondary* otherwise.

Cost: linear time. For one text w of more than two letters: at most 2|w|-1 states and 3|w|-4 edges.

Source: Algorithm 1 of Blumer et al., "The smallest automaton recognizing the subwords of a text"
(1984). Each state keeps the length of its longest factor, which tells the two kinds of edge apart.
"""

from __future__ import annotations

from collections.abc import Iterable

from msgrep.automata.automaton import NO_STATE, START, Automaton


class WordGraph:
    """A DAWG under construction, with the steps that Algorithms 1 and 2 have in common."""

    def __init__(self) -> None:
        self.edges: list[dict[str, int]] = [{}]
        self.links = [NO_STATE]
        self.lengths = [0]

    def add_state(self, parent: int, letter: str) -> int:
        """Make a state, and a primary edge to it."""
        state = self.edges[parent][letter] = len(self.edges)
        self.edges.append({})
        self.links.append(START)
        self.lengths.append(self.lengths[parent] + 1)
        return state

    def is_primary(self, state: int, letter: str) -> bool:
        return self.lengths[self.edges[state][letter]] == self.lengths[state] + 1

    def split(self, parent: int, letter: str) -> int:
        """Move the shorter factors of a secondary edge's target into a new state, and return that."""
        child = self.edges[parent][letter]
        new_child = self.add_state(parent, letter)
        self.edges[new_child].update(self.edges[child])
        self.links[new_child] = self.links[child]
        self.links[child] = new_child
        state = self.links[parent]
        while state != NO_STATE and self.edges[state].get(letter) == child:
            self.edges[state][letter] = new_child
            state = self.links[state]
        return new_child

    def add_secondary_edges(self, state: int, letter: str, sink: int) -> int:
        """Follow suffix links from ``state``, adding edges to ``sink`` until a state has the letter.

        Returns that state, or ``NO_STATE`` if the letter is new.
        """
        while state != NO_STATE and letter not in self.edges[state]:
            self.edges[state][letter] = sink
            state = self.links[state]
        return state

    def automaton(self) -> Automaton:
        return Automaton(self.edges, range(len(self.edges)), self.links)


def dawg(texts: Iterable[str]) -> Automaton:
    graph = WordGraph()
    for text in texts:
        sink = START
        for letter in text:
            sink = _update(graph, sink, letter)
    return graph.automaton()


def _update(graph: WordGraph, sink: int, letter: str) -> int:
    """Read one more letter, and return the state of the text read so far."""
    if letter in graph.edges[sink]:  # only in a later text, which so far repeats part of an earlier one
        return _primary_target(graph, sink, letter)
    new_sink = graph.add_state(sink, letter)
    state = graph.add_secondary_edges(graph.links[sink], letter, new_sink)
    if state != NO_STATE:
        graph.links[new_sink] = _primary_target(graph, state, letter)
    return new_sink


def _primary_target(graph: WordGraph, state: int, letter: str) -> int:
    return graph.edges[state][letter] if graph.is_primary(state, letter) else graph.split(state, letter)
