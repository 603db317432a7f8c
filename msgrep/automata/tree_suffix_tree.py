"""The suffix tree of a tree, which finds the longest common prefix of any two of the tree's strings.

A *common-suffix tree* holds strings that are read from a vertex up to the root, so strings that end
alike share vertices. Its suffix tree has one leaf for each vertex, and the lowest common ancestor of
two leaves spells their longest common prefix.

Invariant: a string au is inserted only after u. For each node v and letter a, an *indicator* says
whether av begins some inserted string, and a *link* leads to the node av if there is one. Above the
leaf u, the nearest indicator says where au branches off, and the nearest link which edge that is on.

Cost: one leaf and at most one inner node for each vertex. The paper finds the nearest link with a
marked-ancestor structure for each letter. Here it is found by climbing, which adds up to at most the
total length of the strings at the tree's leaves: for a word list, the size of the list.

Source: Breslauer, "The suffix tree of a tree and minimizing sequential transducers" (1995),
Theorem 2.5, which generalises Weiner's algorithm.
"""

from __future__ import annotations

from collections import defaultdict

from msgrep.automata.ancestors import ROOT, AncestorTree

EMPTY = ROOT
_ABOVE_ROOT = -1
_END_MARK = ""  # the paper's $: it follows every string, so that none is a prefix of another


class CommonSuffixTree(AncestorTree):
    """A vertex is a string: its letter, then its parent's string. Its depth is the string's length."""

    def __init__(self) -> None:
        super().__init__()
        self.letter = [_END_MARK]
        self._children: defaultdict[str, dict[int, int]] = defaultdict(dict)

    def prepend(self, text: str, vertex: int) -> int:
        """The vertex for ``text`` followed by the string of ``vertex``."""
        for letter in reversed(text):
            children = self._children[letter]
            if vertex not in children:
                children[vertex] = self.add_leaf(vertex)
                self.letter.append(letter)
            vertex = children[vertex]
        return vertex

    def spell(self, vertex: int, begin: int, end: int) -> str:
        """A slice of the string of ``vertex``."""
        if begin == end:
            return ""
        vertex = self.ancestor(vertex, begin)
        letters = []
        for _ in range(end - begin):
            letters.append(self.letter[vertex])
            vertex = self.parent[vertex]
        return "".join(letters)


class TreeSuffixTree:
    """The suffix tree of a finished common-suffix tree."""

    def __init__(self, strings: CommonSuffixTree) -> None:
        weiner = _Weiner(strings)
        # Splitting an edge puts a new node above old ones, so ancestors are indexed only at the end.
        self._tree = AncestorTree()
        self._length = [0]
        numbers = [ROOT] * len(weiner.parent)
        for node in sorted(range(1, len(numbers)), key=weiner.length.__getitem__):
            numbers[node] = self._tree.add_leaf(numbers[weiner.parent[node]])
            self._length.append(weiner.length[node])
        self._leaves = [numbers[leaf] for leaf in weiner.leaves]

    @property
    def node_count(self) -> int:
        return len(self._length)

    def common_prefix_length(self, first: int, second: int) -> int:
        """The length of the longest common prefix of the strings of two vertices."""
        length = self._length[self._tree.lowest_common_ancestor(self._leaves[first], self._leaves[second])]
        return length - 1 if first == second else length  # a leaf's length counts the end mark


class _Weiner:
    """The construction. A node spells the first ``length[node]`` letters of ``vertex[node]``."""

    def __init__(self, strings: CommonSuffixTree) -> None:
        self.strings = strings
        self.parent = [_ABOVE_ROOT]
        self.length = [0]
        self.vertex = [EMPTY]
        self.initial = [_END_MARK]  # the first letter on the edge into each node
        self.indicators = [0]  # a set of letters, as the bits of a number
        self.bits = {letter: 1 << index for index, letter in enumerate(dict.fromkeys(strings.letter))}
        self.children: defaultdict[str, dict[int, int]] = defaultdict(dict)
        self.links: defaultdict[str, dict[int, int]] = defaultdict(dict)
        self.leaves = [self._add_node(ROOT, _END_MARK, EMPTY, 1)]
        # A vertex is made after its parent, so this order meets the invariant.
        for vertex in range(1, len(strings.letter)):
            self.leaves.append(self._insert(vertex))

    def _add_node(self, parent: int, initial: str, vertex: int, length: int) -> int:
        node = self.children[initial][parent] = len(self.parent)
        self.parent.append(parent)
        self.initial.append(initial)
        self.vertex.append(vertex)
        self.length.append(length)
        self.indicators.append(0)
        return node

    def _insert(self, vertex: int) -> int:
        """Add the leaf au for a vertex with the letter a and the parent u."""
        letter = self.strings.letter[vertex]
        bit, links = self.bits[letter], self.links[letter]
        old_leaf = self.leaves[self.strings.parent[vertex]]

        # Climb to u'', the longest prefix of u that is known to follow a.
        known, initial = old_leaf, letter
        while known != _ABOVE_ROOT and not self.indicators[known] & bit:
            self.indicators[known] |= bit
            known, initial = self.parent[known], self.initial[known]

        if known == _ABOVE_ROOT:
            fork, initial = ROOT, letter
        elif known in links:
            fork = links[known]
        else:
            fork = links[known] = self._split(letter, known)
        leaf = links[old_leaf] = self._add_node(fork, initial, vertex, self.length[old_leaf] + 1)
        return leaf

    def _split(self, letter: str, known: int) -> int:
        """Make the node au''. It is on an edge out of au', where u' is the nearest node with a link."""
        links = self.links[letter]
        below, linked = known, self.parent[known]
        while linked != _ABOVE_ROOT and linked not in links:
            below, linked = linked, self.parent[linked]
        top, initial = (ROOT, letter) if linked == _ABOVE_ROOT else (links[linked], self.initial[below])

        bottom = self.children[initial][top]
        length = self.length[known] + 1
        middle = self._add_node(top, initial, self.vertex[bottom], length)
        self.indicators[middle] = self.indicators[bottom]
        self.parent[bottom] = middle
        self.initial[bottom] = self.strings.letter[self.strings.ancestor(self.vertex[bottom], length)]
        self.children[self.initial[bottom]][middle] = bottom
        return middle
