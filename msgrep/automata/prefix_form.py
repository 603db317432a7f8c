"""The prefix form of a sequential transducer, which writes as early as it can, and the minimal one.

Let P(s) be the longest common prefix of all that can be written on the way from state s to an
accepting state. In prefix form an edge s -> v that wrote ``out`` writes P(s)⁻¹·out·P(v).

Invariant: pick one path from each state to an accepting one, and let L(s) be what it writes. P(s) is
a prefix of L(s), so only its length l(s) is needed. With c(s) the length of the common prefix of
out·L(v) over the edges that leave s,

    l(s) = min(c(s), |out| + l(v) for each edge s -> v),

which is a shortest path problem. The strings out·L(v) share their ends, so they form a common-suffix
tree, and its suffix tree gives c(s).

Cost: linear in the edges and in the lengths of the old and new outputs, times a logarithm, besides
building the suffix tree. Cycles are allowed.

Source: Breslauer, "The suffix tree of a tree and minimizing sequential transducers" (1995), section 4.
"""

from __future__ import annotations

from collections import defaultdict

from msgrep.automata.automaton import START
from msgrep.automata.errors import AutomatonError
from msgrep.automata.minimise import minimise
from msgrep.automata.transducer import Transducer
from msgrep.automata.tree_suffix_tree import EMPTY, CommonSuffixTree, TreeSuffixTree

_Incoming = list[list[tuple[int, str]]]
_UNSET = -1


def minimal_transducer(transducer: Transducer) -> Transducer:
    """The equivalent transducer with the fewest states: the prefix form, minimised as an automaton."""
    eager = prefix_form(transducer)
    return Transducer(*minimise(eager.edges, eager.accepting), eager.initial_output)


def prefix_form(transducer: Transducer) -> Transducer:
    """Keep the graph and move the outputs. Every state must be able to reach an accepting one."""
    incoming: _Incoming = [[] for _ in transducer.edges]
    for state, leaving in enumerate(transducer.edges):
        for (_, output), target in leaving.items():
            incoming[target].append((state, output))

    strings = CommonSuffixTree()
    path_outputs = _forest(incoming, transducer.accepting, strings)
    # For each edge of each state, the vertex of out·L(v).
    vertices = [
        [strings.prepend(output, path_outputs[target]) for (_, output), target in leaving.items()]
        for leaving in transducer.edges
    ]
    lengths = _shortest_paths(incoming, _common_prefix_lengths(vertices, transducer.accepting, strings))

    edges = []
    for state, leaving in enumerate(transducer.edges):
        moved = {}
        for ((letter, output), target), vertex in zip(leaving.items(), vertices[state], strict=True):
            moved[letter, strings.spell(vertex, lengths[state], len(output) + lengths[target])] = target
        edges.append(moved)
    initial_output = transducer.initial_output + strings.spell(path_outputs[START], 0, lengths[START])
    return Transducer(edges, transducer.accepting, initial_output)


def _forest(incoming: _Incoming, accepting: set[int], strings: CommonSuffixTree) -> list[int]:
    """The vertex of L(s) for each state, by a breadth-first search back from the accepting states."""
    path_outputs = [EMPTY if state in accepting else _UNSET for state in range(len(incoming))]
    queue = sorted(accepting)
    for target in queue:
        for source, output in incoming[target]:
            if path_outputs[source] == _UNSET:
                path_outputs[source] = strings.prepend(output, path_outputs[target])
                queue.append(source)
    if len(queue) < len(incoming):
        raise AutomatonError(f"state {path_outputs.index(_UNSET)} cannot reach an accepting state")
    return path_outputs


def _common_prefix_lengths(
    vertices: list[list[int]], accepting: set[int], strings: CommonSuffixTree
) -> list[int]:
    """c(s) for each state."""
    suffix_tree = TreeSuffixTree(strings)
    lengths = [0] * len(vertices)
    for state, leaving in enumerate(vertices):
        if state not in accepting:
            first = leaving[0]
            lengths[state] = strings.depth[first]
            for other in leaving[1:]:
                lengths[state] = min(lengths[state], suffix_tree.common_prefix_length(first, other))
    return lengths


def _shortest_paths(incoming: _Incoming, bounds: list[int]) -> list[int]:
    """l(s) for each state: Dijkstra's algorithm, with a bucket for each distance, since all are small."""
    distances = bounds.copy()
    buckets: defaultdict[int, list[int]] = defaultdict(list)
    for state, distance in enumerate(distances):
        buckets[distance].append(state)
    for distance in range(max(bounds) + 1):
        for target in buckets[distance]:  # an edge that writes nothing adds to this very bucket
            if distances[target] == distance:
                for source, output in incoming[target]:
                    if distance + len(output) < distances[source]:
                        distances[source] = distance + len(output)
                        buckets[distances[source]].append(source)
    return distances
