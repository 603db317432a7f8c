"""The smallest deterministic automaton equivalent to a given one, which may be partial and cyclic.

Invariant: the states are partitioned into blocks, and equivalent states are never parted. A block is
split when only some of its states have an edge, with a given label, into some other block, the
*splitter*. When no splitter is left, the blocks are the states of the result.

Cost: O(m log n) for n states and m edges. Only the smaller half of a split becomes a new splitter,
so a state is in a splitter at most log n times.

Source: Hopcroft's algorithm, in the form for partial automata that Breslauer uses in "The suffix
tree of a tree and minimizing sequential transducers" (1995), Corollary 3.4.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import TypeVar

from msgrep.automata.automaton import START

Label = TypeVar("Label", bound=Hashable)


def minimise(
    edges: Sequence[Mapping[Label, int]], accepting: Collection[int]
) -> tuple[list[dict[Label, int]], set[int]]:
    """Return the new edges and accepting states. Every state must be able to reach an accepting one.

    States are numbered breadth-first from the start, taking edges in the order they are given.
    """
    block_of = _equivalence_classes(edges, accepting)
    members = [START]  # one old state for each new one
    numbers = {block_of[START]: START}
    new_edges = []
    for member in members:
        for target in edges[member].values():
            if block_of[target] not in numbers:
                numbers[block_of[target]] = len(members)
                members.append(target)
        new_edges.append({label: numbers[block_of[target]] for label, target in edges[member].items()})
    return new_edges, {state for state, member in enumerate(members) if member in accepting}


def _equivalence_classes(edges: Sequence[Mapping[Label, int]], accepting: Collection[int]) -> list[int]:
    """Return the number of each state's block."""
    incoming: list[list[tuple[Label, int]]] = [[] for _ in edges]
    blocks: list[set[int]] = [set(), set()]
    block_of = [int(state in accepting) for state in range(len(edges))]
    for state, leaving in enumerate(edges):
        blocks[block_of[state]].add(state)
        for label, target in leaving.items():
            incoming[target].append((label, state))

    # A complete automaton needs only one of the two. Here a missing edge is a third case.
    splitters = [0, 1]
    while splitters:
        sources: defaultdict[Label, list[int]] = defaultdict(list)
        for target in blocks[splitters.pop()]:
            for label, source in incoming[target]:
                sources[label].append(source)
        for states in sources.values():
            touched: defaultdict[int, set[int]] = defaultdict(set)
            for state in states:
                touched[block_of[state]].add(state)
            for block, part in touched.items():
                if len(part) == len(blocks[block]):
                    continue
                rest = blocks[block]
                rest -= part
                # The copy drops the slack of a set that was once large, which every pass would pay for.
                smaller, blocks[block] = (part, rest) if len(part) <= len(rest) else (set(rest), part)
                for state in smaller:
                    block_of[state] = len(blocks)
                splitters.append(len(blocks))
                blocks.append(smaller)
    return block_of
