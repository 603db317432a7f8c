"""The smallest automaton that accepts the factors of a text, built on-line.

Invariant: the graph is the DAWG, less its *redundant* states. Call the longest suffix that occurs
twice the *tail*. When the DAWG splits a state, both halves accept the same continuations for as long
as each new letter extends the tail. So the splits wait in a queue until a letter does not.

Cost: linear time. For a text w of more than two letters: at most 2|w|-2 states and 3|w|-4 edges.

Source: Algorithm 2 of Blumer et al., "The smallest automaton recognizing the subwords of a text"
(1984). It has no on-line method for several texts, so their DAWG is minimised instead.
"""

from __future__ import annotations

from collections.abc import Sequence

from msgrep.automata.automaton import NO_STATE, START, Automaton
from msgrep.automata.dawg import WordGraph, dawg
from msgrep.automata.minimise import minimise


def factor_automaton(texts: Sequence[str]) -> Automaton:
    if len(texts) != 1:
        whole = dawg(texts)
        return Automaton(*minimise(whole.edges, whole.accepting))

    graph = WordGraph()
    sink = START
    # Each waiting split is the letter of its edge and the sink whose suffix link belongs on the new
    # state. The first edge leaves ``parent``, and each other one the state that the split before makes.
    waiting: list[tuple[str, int]] = []
    parent = NO_STATE
    for letter in texts[0]:
        new_sink = graph.add_state(sink, letter)
        tail = graph.links[sink]
        if waiting and letter not in graph.edges[tail]:
            for old_letter, old_sink in waiting:
                parent = graph.links[old_sink] = graph.split(parent, old_letter)
            waiting.clear()
            tail = parent
        state = graph.add_secondary_edges(tail, letter, new_sink)
        if state != NO_STATE:
            graph.links[new_sink] = graph.edges[state][letter]
            if waiting or not graph.is_primary(state, letter):
                if not waiting:
                    parent = state
                waiting.append((letter, new_sink))
        sink = new_sink
    return graph.automaton()
