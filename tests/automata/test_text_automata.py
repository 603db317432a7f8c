"""The suffix trie, the suffix tree, the DAWG and the factor automaton, against their definitions."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msgrep.automata.automaton import NO_STATE, START
from msgrep.automata.dawg import dawg
from msgrep.automata.factor import factor_automaton
from msgrep.automata.suffix_tree import SuffixTree
from msgrep.automata.suffix_trie import suffix_trie

text_lists = st.lists(st.text("ab", max_size=14) | st.text("abд😀\0", max_size=14), min_size=1, max_size=3)


def suffixes(texts):
    return {text[i:] for text in texts for i in range(len(text) + 1)}


def factors(texts):
    return {suffix[:i] for suffix in suffixes(texts) for i in range(len(suffix) + 1)}


def states_by_string(automaton):
    """Every string that leads from the start to a state, with that state."""
    found = [("", START)]
    for string, state in found:
        found += [(string + label, target) for label, target in automaton.edges[state].items()]
    return dict(found)


def assert_states_are_classes(automaton, strings, key):
    """Two strings lead to one state exactly if they have the same key."""
    states = states_by_string(automaton)
    assert states.keys() == strings
    keys = {string: key(string) for string in strings}
    pairs = {(states[string], keys[string]) for string in strings}
    assert len(pairs) == len(set(keys.values())) == len(set(states.values())) == automaton.state_count


@given(text_lists)
def test_the_suffix_trie_has_a_state_for_each_factor(texts):
    trie = suffix_trie(texts)
    assert list(trie.language()) == sorted(suffixes(texts))
    assert_states_are_classes(trie, factors(texts), key=str)
    states = states_by_string(trie)
    for string, state in states.items():
        assert trie.links[state] == (states[string[1:]] if string else NO_STATE)


@given(text_lists)
def test_the_suffix_tree_keeps_the_states_that_branch_or_accept(texts):
    every = factors(texts)
    branching = {x for x in every if sum(y[:-1] == x for y in every if y) > 1}
    tree = SuffixTree(texts)
    automaton = tree.automaton()
    assert list(automaton.language()) == sorted(suffixes(texts))
    assert_states_are_classes(automaton, branching | suffixes(texts), key=str)
    assert (tree.state_count, tree.edge_count) == (automaton.state_count, automaton.edge_count)
    states = states_by_string(automaton)
    for string, state in states.items():
        if string and (automaton.edges[state] or automaton.links[state] != NO_STATE):
            assert automaton.links[state] == states[string[1:]]


@given(text_lists)
def test_the_states_of_the_dawg_are_end_sets(texts):
    def end_set(x):
        return frozenset((n, i) for n, t in enumerate(texts) for i in range(len(t) + 1) if t[:i].endswith(x))

    graph = dawg(texts)
    assert list(graph.language()) == sorted(factors(texts))
    assert_states_are_classes(graph, factors(texts), key=end_set)
    states = states_by_string(graph)
    for string, state in states.items():
        shorter = (states[string[i:]] for i in range(len(string) + 1))
        assert graph.links[state] == next((other for other in shorter if other != state), NO_STATE)


def assert_is_smallest_factor_automaton(texts):
    every = factors(texts)
    automaton = factor_automaton(texts)
    assert list(automaton.language()) == sorted(every)
    assert_states_are_classes(
        automaton, every, key=lambda x: frozenset(y[len(x) :] for y in every if y.startswith(x))
    )


@given(text_lists)
def test_the_factor_automaton_is_the_smallest(texts):
    assert_is_smallest_factor_automaton(texts)


@pytest.mark.parametrize(("alphabet", "longest"), [("ab", 10), ("abc", 7)])
def test_the_on_line_factor_automaton_is_the_smallest_for_every_short_text(alphabet, longest):
    for length in range(longest):
        for letters in product(alphabet, repeat=length):
            assert_is_smallest_factor_automaton(["a" + "".join(letters)])


@pytest.mark.parametrize("n", [2, 3, 10, 5000])
def test_blumers_extreme_cases(n):
    w = "a" + "b" * n
    assert dawg([w]).state_count == 2 * len(w) - 1
    assert factor_automaton([w]).state_count == len(w) + 1
    w += "c"
    for automaton in dawg([w]), factor_automaton([w]):
        assert (automaton.state_count, automaton.edge_count) == (2 * len(w) - 2, 3 * len(w) - 4)


def test_paths_longer_than_the_recursion_limit():
    text = "a" * 3000
    for automaton in suffix_trie([text]), SuffixTree([text]).automaton(), factor_automaton([text, "a"]):
        assert [len(string) for string in automaton.language()] == list(range(3001))
