"""Sequence binary decision diagrams: sets of sequences in one shared node table, and Meld.

A node (x, P0, P1) stands for the set P0 ∪ x·P1. The terminal ``ZERO`` is the empty set, and ``ONE``
holds just the empty sequence. Symbols rise along 0-edges. A symbol is a string: a letter, or a word.

Invariant: no node has ``ZERO`` as its 1-child, and no two nodes have the same triple. So each diagram
is minimal, and two sets are equal exactly if they are the same node.

Cost: building is linear in the input, after sorting it. Meld is O(|P|·|Q|) at worst, and close to
linear on real text.

Source: Denzumi, Yoshinaka, Arimura and Minato, "Notes on sequence binary decision diagrams" (2011):
Getnode (figure 2), Meld (figure 3), and the translations of Theorems 3 and 5.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from enum import Enum
from typing import TypeVar

from msgrep.automata.automaton import START, Automaton

ZERO = 0
ONE = 1

Symbols = TypeVar("Symbols", str, tuple[str, ...])


class Operation(Enum):
    """The eight melding operations: is a sequence kept if it is in P alone, in Q alone, in both?"""

    EMPTY = (False, False, False)
    INTERSECTION = (False, False, True)
    INVERSE_DIFFERENCE = (False, True, False)
    RIGHT = (False, True, True)
    DIFFERENCE = (True, False, False)
    LEFT = (True, False, True)
    SYMMETRIC_DIFFERENCE = (True, True, False)
    UNION = (True, True, True)


class NodeTable:
    """Any number of diagrams. Each is named by its root, a number that indexes ``triples``."""

    def __init__(self) -> None:
        self.triples: list[tuple[str, int, int]] = [("", ZERO, ZERO), ("", ONE, ZERO)]
        self._unique: dict[tuple[str, int, int], int] = {}

    def node(self, symbol: str, zero: int, one: int) -> int:
        """Getnode: the only way that nodes are made, which keeps the invariant."""
        if one == ZERO:
            return zero
        triple = (symbol, zero, one)
        node = self._unique.setdefault(triple, len(self.triples))
        if node == len(self.triples):
            self.triples.append(triple)
        return node

    def _chain(self, branches: list[tuple[str, int]], accepts: bool) -> int:
        """Turn a state of an automaton into a chain of 0-edges. Its branches come in rising order."""
        node = ONE if accepts else ZERO
        for symbol, child in reversed(branches):
            node = self.node(symbol, node, child)
        return node

    def from_sequences(self, sequences: Iterable[Symbols]) -> int:
        """Build the diagram of a set, by walking its trie in order without ever holding all of it."""
        previous: Sequence[str] = ()
        # For each prefix of the previous sequence: its finished branches, and whether it is in the set.
        branches: list[list[tuple[str, int]]] = [[]]
        accepts = [False]

        def finish_below(depth: int) -> None:
            while len(branches) > depth + 1:
                child = self._chain(branches.pop(), accepts.pop())
                branches[-1].append((previous[len(branches) - 1], child))

        for sequence in sorted(sequences):
            shared = 0
            for old, new in zip(previous, sequence, strict=False):
                if old != new:
                    break
                shared += 1
            finish_below(shared)
            for _ in range(shared, len(sequence)):
                branches.append([])
                accepts.append(False)
            accepts[-1] = True
            previous = sequence
        finish_below(0)
        return self._chain(branches[0], accepts[0])

    def from_automaton(self, automaton: Automaton) -> int:
        """Build the diagram of an acyclic automaton: at most one node for each edge (Theorem 3)."""
        nodes: dict[int, int] = {}
        stack = [START]
        while stack:
            state = stack[-1]
            leaving = automaton.edges[state]
            if missing := [target for target in leaving.values() if target not in nodes]:
                stack += missing
            elif stack.pop() not in nodes:
                branches = [(symbol, nodes[target]) for symbol, target in sorted(leaving.items())]
                nodes[state] = self._chain(branches, state in automaton.accepting)
        return nodes[START]

    def meld(self, operation: Operation, left: int, right: int) -> int:
        """Combine two sets. The paper's recursion runs on a stack, for a 0-chain can be very long."""
        keep_left, keep_right, keep_both = operation.value
        cache: dict[tuple[int, int], int] = {}
        results: list[int] = []
        # A task with a symbol is a return: the results for its two children are ready.
        tasks: list[tuple[int, int, str | None]] = [(left, right, None)]
        while tasks:
            p, q, symbol = tasks.pop()
            if symbol is not None:
                one = results.pop()
                results[-1] = cache[p, q] = self.node(symbol, results[-1], one)
            elif q == ZERO:
                results.append(p if keep_left else ZERO)
            elif p == ZERO:
                results.append(q if keep_right else ZERO)
            elif p == q:
                results.append(p if keep_both else ZERO)
            elif (p, q) in cache:
                results.append(cache[p, q])
            else:
                x, p0, p1 = self.triples[p]
                y, q0, q1 = self.triples[q]
                # ONE counts as having a symbol above all others.
                if q == ONE or (p != ONE and x < y):
                    tasks += (p, q, x), (p1, ZERO, None), (p0, q, None)
                elif p == ONE or y < x:
                    tasks += (p, q, y), (ZERO, q1, None), (p, q0, None)
                else:
                    tasks += (p, q, x), (p1, q1, None), (p0, q0, None)
        return results[0]

    def _branches(self, node: int) -> tuple[list[tuple[str, int]], bool]:
        """The inverse of ``_chain``."""
        branches = []
        while node > ONE:
            symbol, node, one = self.triples[node]
            branches.append((symbol, one))
        return branches, node == ONE

    def sequences(self, root: int) -> Iterator[tuple[str, ...]]:
        """Yield the members of a set in rising order."""
        path: list[str] = []
        stack = [(0, "", root)]
        while stack:
            depth, symbol, node = stack.pop()
            path[depth:] = [symbol]
            branches, accepts = self._branches(node)
            if accepts:
                yield tuple(path[1:])
            for symbol, child in reversed(branches):
                stack.append((depth + 1, symbol, child))

    def nonterminals(self, root: int) -> list[int]:
        """The nodes of one diagram, the root first. Their number is its size."""
        nodes = [root] if root > ONE else []
        seen = {ZERO, ONE, root}
        for node in nodes:
            for child in self.triples[node][1:]:
                if child not in seen:
                    seen.add(child)
                    nodes.append(child)
        return nodes

    def automaton(self, root: int) -> Automaton:
        """The smallest automaton for a set of strings: the root and each 1-child is a state (Theorem 5)."""
        nodes = [root]
        states = {root: START}
        edges = []
        accepting = set()
        for state, node in enumerate(nodes):
            branches, accepts = self._branches(node)
            if accepts:
                accepting.add(state)
            for _, child in branches:
                if child not in states:
                    states[child] = len(nodes)
                    nodes.append(child)
            edges.append({symbol: states[child] for symbol, child in branches})
        return Automaton(edges, accepting)
