"""Patterns under --lemmas: each word stands for all the forms of its lemmas.

A phrase has as many spellings as the product of its words' forms. Spellings of equal length share their states
again after each word, so the machine grows with the sum.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from msgrep.errors import PatternError
from msgrep.query.matching.letters import loosen, tokens

if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from msgrep.query.matching.lemmas import Lemmas
    from msgrep.query.matching.machine import Machine

    Slots = list[set[str]]
    # A pattern's number, the number of its next slot, and what is left of the slot before that.
    Rest = tuple[int, int, str]

MOST_STATES = 2_000_000


def add_inflected(
    machine: Machine, patterns: Sequence[str], lemmas: Lemmas, ignore_case: bool, looseness: int
) -> list[Sequence[int]]:
    """Fills an empty machine by the subset construction, a depth at a time. Returns each pattern's tags."""
    slots = [_slots(pattern, lemmas, ignore_case, looseness) for pattern in patterns]
    tags: list[list[int]] = [[] for _ in patterns]

    def opened(number: int, slot: int, rest: str) -> Iterator[Rest]:
        if rest or slot == len(slots[number]):
            yield number, slot, rest
        else:
            yield from ((number, slot + 1, form) for form in slots[number][slot])

    layer = {frozenset(rest for number in range(len(slots)) for rest in opened(number, 0, "")): 0}
    while layer:
        deeper: dict[frozenset[Rest], int] = {}
        for rests, state in layer.items():
            if state > MOST_STATES:
                raise PatternError(f"--lemmas: the patterns' forms need more than {MOST_STATES:,} states")
            moves: dict[str, set[Rest]] = {}
            for number, slot, rest in rests:
                if rest:
                    moves.setdefault(rest[0], set()).update(opened(number, slot, rest[1:]))
                else:
                    tags[number].append(machine.accept(state))
            for character, move in moves.items():
                target = frozenset(move)
                deeper[target] = machine.add_edge(state, character, deeper.get(target, 0))
        layer = deeper
    return [*tags]


def _slots(pattern: str, lemmas: Lemmas, ignore_case: bool, looseness: int) -> Slots:
    """The spellings of each word of a pattern, and of each stretch between words."""
    slots = []
    between = ""
    for token, forms in _words(pattern, lemmas, ignore_case):
        if len(forms) > 1:
            slots += [{loosen(between, looseness)}, {loosen(form.strip(), looseness) for form in forms}]
            between = ""
        else:
            between += token
    return [slot - {""} for slot in (*slots, {loosen(between, looseness)}) if slot != {""}]


def _words(pattern: str, lemmas: Lemmas, ignore_case: bool) -> Iterator[tuple[str, set[str]]]:
    """Cuts a pattern into tokens with their forms. A listed word may span several, as "don't" and "食べる" do."""
    parts = tokens(pattern)
    start = 0
    while start < len(parts):
        stop = start + 1
        while parts[start][1] and stop < min(len(parts), start + 12) and not parts[stop][0].isspace():
            stop += 1
        while True:
            word = "".join(token for token, _ in parts[start:stop])
            forms = {word, *lemmas.forms(word, ignore_case)} if parts[start][1] else {word}
            if len(forms) > 1 or stop == start + 1:
                break
            stop -= 1
        yield word, forms
        start = stop
