"""The suffix tree: the suffix trie without the states that neither branch nor end a suffix.

The texts are joined, each followed by an end mark of its own, so that every suffix ends in a leaf.
The marks are taken off again at the end: a state with an edge that is only a mark accepts.

Invariant: after each letter the tree holds every suffix read so far. Those that occur once are
leaves, whose edges are open and grow by themselves. The others end inside the tree, and the
*active point* is the longest of them. Only these need work, and suffix links lead from one to the next.

Cost: linear time and space. An edge label is a pair of positions, never a copy.

Source: Ukkonen's on-line algorithm, as in Bruder, "Symmetric Index Structures" (2012), section 4.2.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence

from msgrep.automata.automaton import NO_STATE, START, Automaton


class SuffixTree:
    """The edge into ``node`` is labelled ``symbols[begin[node]:end[node]]``."""

    def __init__(self, texts: Sequence[str]) -> None:
        # Letters are code points and end marks are negative.
        self._symbols: list[int] = []
        self._marks: list[int] = []
        self._letters = " ".join(texts)  # at the same positions, for spelling labels
        for number, text in enumerate(texts, 1):
            self._symbols += map(ord, text)
            self._marks.append(len(self._symbols))
            self._symbols.append(-number)
        self._children: list[dict[int, int]] = [{}]
        self._begin = [0]
        self._end = [0]
        self._links = [NO_STATE]
        self._build()

    def _add_node(self, parent: int, begin: int, end: int) -> int:
        node = self._children[parent][self._symbols[begin]] = len(self._children)
        self._children.append({})
        self._begin.append(begin)
        self._end.append(end)
        self._links.append(NO_STATE)
        return node

    def _split(self, parent: int, child: int, length: int) -> int:
        """Put a node ``length`` symbols down the edge from ``parent`` to ``child``."""
        begin = self._begin[child]
        middle = self._add_node(parent, begin, begin + length)
        self._begin[child] += length
        self._children[middle][self._symbols[begin + length]] = child
        return middle

    def _build(self) -> None:
        symbols, children, begin, end = self._symbols, self._children, self._begin, self._end
        # The active point is reached by reading symbols[active:position] from node.
        node, active = START, 0
        for position, symbol in enumerate(symbols):
            unlinked = NO_STATE
            while active <= position:
                child = children[node].get(symbols[active], NO_STATE)
                length = position - active
                if child != NO_STATE and length >= end[child] - begin[child]:
                    node, active = child, active + end[child] - begin[child]
                    continue
                is_known = child != NO_STATE and symbols[begin[child] + length] == symbol
                fork = node if is_known or child == NO_STATE else self._split(node, child, length)
                if unlinked != NO_STATE:
                    self._links[unlinked] = fork
                if is_known:
                    break  # and so are all the shorter suffixes
                self._add_node(fork, position, len(symbols))
                unlinked = NO_STATE if fork == node else fork
                if node == START:
                    active += 1
                else:
                    node = self._links[node]

    @property
    def state_count(self) -> int:
        return 1 + self.edge_count

    @property
    def edge_count(self) -> int:
        return sum(symbol >= 0 for children in self._children for symbol in children)

    def automaton(self) -> Automaton:
        """Spell the labels out, which takes space for the sum of the lengths of all suffixes."""
        nodes = [START]
        states = {START: START}
        edges: list[dict[str, int]] = []
        accepting = set()
        for state, node in enumerate(nodes):
            edges.append({})
            if node != START and not self._children[node]:
                accepting.add(state)
            for symbol, child in self._children[node].items():
                if symbol < 0:
                    accepting.add(state)
                else:
                    edges[state][self._label(child)] = states[child] = len(nodes)
                    nodes.append(child)
        return Automaton(edges, accepting, [states.get(self._links[node], NO_STATE) for node in nodes])

    def _label(self, node: int) -> str:
        begin = self._begin[node]
        mark = self._marks[bisect_left(self._marks, begin)]
        return self._letters[begin : min(self._end[node], mark)]
