"""Sequence BDDs against Python's sets."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msgrep.automata.dawg import dawg
from msgrep.automata.sdd import ONE, ZERO, NodeTable, Operation

word_sets = st.frozensets(st.text("abc", max_size=5), max_size=12)

MEANINGS = {
    Operation.UNION: lambda p, q: p | q,
    Operation.INTERSECTION: lambda p, q: p & q,
    Operation.DIFFERENCE: lambda p, q: p - q,
    Operation.INVERSE_DIFFERENCE: lambda p, q: q - p,
    Operation.SYMMETRIC_DIFFERENCE: lambda p, q: p ^ q,
    Operation.EMPTY: lambda p, q: set(),
    Operation.LEFT: lambda p, q: p,
    Operation.RIGHT: lambda p, q: q,
}


def residuals(words):
    """The states of the minimal automaton."""
    prefixes = {word[:i] for word in words for i in range(len(word) + 1)}
    return {frozenset(word[len(x) :] for word in words if word.startswith(x)) for x in prefixes}


def initials(words):
    return {word[0] for word in words if word}


@given(word_sets)
def test_the_diagram_is_the_canonical_one(words):
    table = NodeTable()
    root = table.from_sequences(words)
    assert ["".join(sequence) for sequence in table.sequences(root)] == sorted(words)
    # A node is what is left of a residual when the words that begin below some letter are taken out.
    needed = {
        frozenset(word for word in residual if not word or word[0] >= letter)
        for residual in residuals(words)
        for letter in initials(residual)
    }
    assert len(table.nonterminals(root)) == len(needed)


@given(word_sets.filter(bool))
def test_there_are_no_more_nodes_than_the_minimal_automaton_has_edges(words):
    table = NodeTable()
    root = table.from_sequences(words)
    edge_count = sum(len(initials(residual)) for residual in residuals(words))
    assert len(table.nonterminals(root)) <= edge_count
    automaton = table.automaton(root)
    assert (automaton.state_count, automaton.edge_count) == (len(residuals(words)), edge_count)
    assert list(automaton.language()) == sorted(words)


@given(word_sets, word_sets)
def test_all_eight_operations(p, q):
    assert len(Operation) == len(MEANINGS) == 8
    table = NodeTable()
    left, right = table.from_sequences(p), table.from_sequences(q)
    for operation, meaning in MEANINGS.items():
        # Equal sets are one node, so this also shows that the result is reduced.
        assert table.meld(operation, left, right) == table.from_sequences(meaning(p, q))


@given(st.lists(st.text("abc", max_size=10), min_size=1, max_size=3))
def test_the_diagram_of_all_factors(texts):
    table = NodeTable()
    factors = [text[i:j] for text in texts for j in range(len(text) + 1) for i in range(j + 1)]
    assert table.from_automaton(dawg(texts)) == table.from_sequences(factors)


def test_denzumis_example_shares_a_node():
    table = NodeTable()
    root = table.from_sequences(["ab", "b"])
    b = table.node("b", ZERO, ONE)
    assert table.nonterminals(root) == [root, b]
    assert table.triples[root] == ("a", b, b)
    assert table.automaton(root).edge_count == 3


@pytest.mark.parametrize("n", [2, 7])
def test_the_factors_of_c_bn_a(n):
    """The paper's example after Corollary 8 says 3|w|-4, but two of its nodes are one."""
    w = "c" + "b" * n + "a"
    table = NodeTable()
    assert len(table.nonterminals(table.from_automaton(dawg([w])))) == 3 * len(w) - 5


def test_chains_longer_than_the_recursion_limit():
    table = NodeTable()
    deep = ("a",) * 5000
    p = {(f"w{i}",) for i in range(0, 10000, 2)} | {deep}
    q = {(f"w{i}",) for i in range(0, 10000, 3)} | {(*deep, "b")}
    either = table.meld(Operation.UNION, table.from_sequences(p), table.from_sequences(q))
    assert list(table.sequences(either)) == sorted(p | q)
    assert len(table.nonterminals(table.from_automaton(dawg(["a" * 5000])))) == 5000
