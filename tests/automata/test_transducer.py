"""Breslauer's construction, step by step, against the definitions."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from msgrep.automata.ancestors import ROOT, AncestorTree
from msgrep.automata.errors import AutomatonError
from msgrep.automata.lemmatiser import lemmatiser, pairs_of
from msgrep.automata.minimise import minimise
from msgrep.automata.prefix_form import minimal_transducer, prefix_form
from msgrep.automata.transducer import Transducer
from msgrep.automata.tree_suffix_tree import EMPTY, CommonSuffixTree, TreeSuffixTree


def common_prefix(strings):
    prefix = strings[0]
    while not all(string.startswith(prefix) for string in strings):
        prefix = prefix[:-1]
    return prefix


@given(st.lists(st.integers(0, 2), max_size=40))
def test_ancestors(steps_back):
    tree = AncestorTree()
    paths = [[ROOT]]
    for back in steps_back:
        parent = max(0, len(paths) - 1 - back)
        paths.append([*paths[parent], tree.add_leaf(parent)])
    for node, path in enumerate(paths):
        assert [tree.ancestor(node, levels) for levels in range(len(path))] == path[::-1]
        for other, other_path in enumerate(paths):
            assert tree.lowest_common_ancestor(node, other) == max(set(path) & set(other_path))


@given(st.lists(st.text("ab", max_size=9) | st.text("abcд", max_size=9), min_size=1, max_size=7))
def test_the_suffix_tree_of_a_tree(words):
    strings = CommonSuffixTree()
    vertices = {word[i:]: strings.prepend(word[i:], EMPTY) for word in words for i in range(len(word) + 1)}
    assert len(strings.letter) == len(vertices)
    tree = TreeSuffixTree(strings)
    for x, vertex in vertices.items():
        assert strings.spell(vertex, len(x) // 2, len(x)) == x[len(x) // 2 :]
        for y, other in vertices.items():
            assert tree.common_prefix_length(vertex, other) == len(common_prefix([x, y]))
    forks = {common_prefix([x, y]) for x in vertices for y in vertices if x != y} | {""}
    assert tree.node_count == len(vertices) + len(forks)


@st.composite
def transducers(draw):
    """Small transducers, with cycles, in which every state can reach an accepting one."""
    states = st.integers(0, draw(st.integers(0, 4)))
    outputs = st.sampled_from(["", "", "x", "x", "xx", "y", "xy", "xyx"])
    arcs = draw(st.dictionaries(st.tuples(states, st.sampled_from("ab")), st.tuples(outputs, states)))
    accepting = draw(st.sets(states, min_size=1, max_size=2))
    live = set(accepting)
    for _ in range(5):
        live |= {source for (source, _), (_, target) in arcs.items() if target in live}
    assume(0 in live)
    number = {state: index for index, state in enumerate(sorted(live))}
    edges = [{} for _ in live]
    for (source, letter), (output, target) in arcs.items():
        if target in live:
            edges[number[source]][letter, output] = number[target]
    return Transducer(edges, {number[state] for state in accepting}, draw(outputs))


def function(transducer, state=0, initial="", longest=10):
    """What a state computes on short inputs. Ten letters tell five states apart."""
    result = {}
    paths = [("", initial, state)]
    for read, written, state in paths:
        if state in transducer.accepting:
            result[read] = written
        if len(read) < longest:
            paths += [(read + a, written + out, to) for (a, out), to in transducer.edges[state].items()]
    return result


def whole_function(transducer):
    return function(transducer, initial=transducer.initial_output)


def without_common_prefix(outputs):
    cut = len(common_prefix(list(outputs.values())))
    return frozenset((read, written[cut:]) for read, written in outputs.items())


def reachable(edges):
    states = [0]
    for state in states:
        states += set(edges[state].values()) - set(states)
    return states


@given(transducers())
def test_the_prefix_form_holds_nothing_back(transducer):
    eager = prefix_form(transducer)
    assert whole_function(eager) == whole_function(transducer)
    for state in range(eager.state_count):
        assert common_prefix(list(function(eager, state).values())) == ""


@given(transducers())
def test_the_minimal_transducer_has_a_state_for_each_residual_function(transducer):
    smallest = minimal_transducer(transducer)
    assert whole_function(smallest) == whole_function(transducer)
    residuals = {without_common_prefix(function(transducer, s)) for s in reachable(transducer.edges)}
    assert smallest.state_count == len(residuals)


@given(transducers())
def test_hopcroft_on_partial_automata_with_cycles(transducer):
    edges = [{(a, ""): to for (a, _), to in leaving.items()} for leaving in transducer.edges]
    automaton = Transducer(edges, transducer.accepting)
    smallest = Transducer(*minimise(edges, transducer.accepting))
    assert function(smallest) == function(automaton)
    assert smallest.state_count == len({frozenset(function(automaton, s)) for s in reachable(edges)})


words = st.text("abд", min_size=1, max_size=5)


@given(st.lists(st.tuples(words, words), min_size=1, max_size=25))
def test_the_lemmatiser_is_minimal(pairs):
    transducer = lemmatiser(pairs)
    assert list(pairs_of(transducer)) == sorted(set(pairs))
    wanted = {form + "\n": "\t".join(sorted({b for a, b in pairs if a == form})) for form, _ in pairs}
    prefixes = {read[:i] for read in wanted for i in range(len(read) + 1)}
    residuals = {
        without_common_prefix({read[len(x) :]: out for read, out in wanted.items() if read.startswith(x)})
        for x in prefixes
    }
    assert transducer.state_count == len(residuals)
    assert lemmatiser(reversed(pairs)) == transducer


def test_words_longer_than_the_recursion_limit():
    pairs = [("a" * 5000, "b" * 5000), ("a" * 5001, "b" * 4999 + "c")]
    transducer = lemmatiser(pairs)
    assert transducer.initial_output == "b" * 4999
    assert list(pairs_of(transducer)) == pairs


@pytest.mark.parametrize("pairs", [[], [("", "a")], [("a", "")], [("a\n", "a")], [("a", "b\tc")]])
def test_what_cannot_be_compiled(pairs):
    with pytest.raises(AutomatonError):
        lemmatiser(pairs)


def test_a_dead_state_is_refused():
    with pytest.raises(AutomatonError, match="state 1 cannot reach"):
        prefix_form(Transducer([{("a", "x"): 1}, {}], {0}))
