"""The deterministic automaton that the constructions of this package hand back."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeVar

START = 0
NO_STATE = -1

_Label = TypeVar("_Label")


@dataclass
class EdgeTable(Generic[_Label]):
    """For each state, the target of each label."""

    edges: list[dict[_Label, int]]

    @property
    def state_count(self) -> int:
        return len(self.edges)

    @property
    def edge_count(self) -> int:
        return sum(map(len, self.edges))


@dataclass
class Automaton(EdgeTable[str]):
    """A partial deterministic automaton whose states are numbered from ``START``.

    ``edges[state]`` maps a label to a target. A label is one character, or in a compact automaton
    several; the labels that leave one state begin with different characters.
    ``links[state]``, where the construction has suffix links, is a state or ``NO_STATE``.
    """

    accepting: Collection[int]
    links: list[int] = field(default_factory=list)

    def language(self) -> Iterator[str]:
        """Yield the accepted strings in code point order. The automaton must be acyclic."""
        path: list[str] = []
        stack = [(START, 0, "")]
        while stack:
            state, depth, label = stack.pop()
            path[depth:] = [label]
            if state in self.accepting:
                yield "".join(path)
            for label, target in sorted(self.edges[state].items(), reverse=True):
                stack.append((target, depth + 1, label))

    def language_length(self) -> int:
        """The sum of the lengths of the accepted strings, in linear time. There must be no cycle."""
        unseen_edges = [0] * self.state_count
        for leaving in self.edges:
            for target in leaving.values():
                unseen_edges[target] += 1
        # For each state: how many strings lead to it, and the sum of their lengths.
        paths = [int(state == START) for state in range(self.state_count)]
        lengths = [0] * self.state_count
        ready = [START]
        for state in ready:
            for label, target in self.edges[state].items():
                paths[target] += paths[state]
                lengths[target] += lengths[state] + paths[state] * len(label)
                unseen_edges[target] -= 1
                if not unseen_edges[target]:
                    ready.append(target)
        return sum(lengths[state] for state in self.accepting)
