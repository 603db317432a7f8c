"""The suffix trie: one state for each distinct factor of the texts. It accepts their suffixes.

Invariant: after each letter, the suffix links from the state of the text read so far pass through
the states of all its suffixes, longest first. The next letter extends those that lack an edge for it.

Cost: constant time for each state, but a text of n letters can have n(n+1)/2 + 1 states.

Source: the on-line construction that Ukkonen's suffix tree starts from; see Bruder, "Symmetric
Index Structures" (2012), chapter 4.
"""

from __future__ import annotations

from collections.abc import Iterable

from msgrep.automata.automaton import NO_STATE, START, Automaton


def suffix_trie(texts: Iterable[str]) -> Automaton:
    edges: list[dict[str, int]] = [{}]
    links = [NO_STATE]
    accepting: set[int] = set()
    for text in texts:
        whole = START
        for letter in text:
            state = whole
            while state != NO_STATE and letter not in edges[state]:
                shorter = links[state]
                new = edges[state][letter] = len(edges)
                edges.append({})
                # If the shorter suffix lacks the edge too, its new state is the next to be made.
                links.append(START if shorter == NO_STATE else edges[shorter].get(letter, new + 1))
                state = shorter
            whole = edges[whole][letter]
        while whole != NO_STATE:
            accepting.add(whole)
            whole = links[whole]
    return Automaton(edges, accepting, links)
