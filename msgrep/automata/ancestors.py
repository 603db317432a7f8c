"""Level ancestors and lowest common ancestors in a rooted tree that grows by its leaves.

Invariant: besides its parent, each node has one *jump* to an ancestor. A jump spans 2^k - 1 levels,
and two spans of equal length in a row are covered by one from the node below, like the digits of a
skew-binary number. Where a jump lands depends on the node's depth alone.

Cost: constant time and space for each node, O(log depth) for a query.

Source: Myers's jump pointers. They stand in for the constant-time structures of Lemmas 2.2 and 2.4
in Breslauer (1995), which are far longer and no quicker on trees as shallow as those of words.
"""

from __future__ import annotations

ROOT = 0


class AncestorTree:
    def __init__(self) -> None:
        self.parent = [ROOT]
        self.depth = [0]
        self._jump = [ROOT]

    def add_leaf(self, parent: int) -> int:
        depth, jump = self.depth, self._jump
        above = jump[parent]
        spans_are_equal = depth[parent] - depth[above] == depth[above] - depth[jump[above]]
        jump.append(jump[above] if spans_are_equal else parent)
        depth.append(depth[parent] + 1)
        self.parent.append(parent)
        return len(depth) - 1

    def ancestor(self, node: int, levels: int) -> int:
        """The node that many levels nearer the root."""
        depth, jump = self.depth, self._jump
        goal = depth[node] - levels
        while depth[node] > goal:
            node = jump[node] if depth[jump[node]] >= goal else self.parent[node]
        return node

    def lowest_common_ancestor(self, first: int, second: int) -> int:
        gap = self.depth[first] - self.depth[second]
        first, second = self.ancestor(first, max(gap, 0)), self.ancestor(second, max(-gap, 0))
        while first != second:
            step = self._jump if self._jump[first] != self._jump[second] else self.parent
            first, second = step[first], step[second]
        return first
