"""The state of a drill-down: the query, the caret, what is chosen, and the history. It knows no screen."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import regex

from msgrep.ui.answer import Answer, Offer
from msgrep.ui.query import WORD, Query, Side

Focus = Literal["left", "right", "places"]

_FOCUS_RING: tuple[Focus, ...] = ("right", "left", "places")
_UNIT = regex.compile(rf"{WORD.pattern}\s*|\X\s*")
_CHARACTER = regex.compile(r"\X")


class Drill:
    """Each method is one thing that a user can do. None of them touches the index.

    The owner fetches an Answer whenever `query` changes, and hands it to `show`. Until then `answer` is
    the one before, which a view may go on drawing, but which offers nothing to choose.
    """

    def __init__(self, query: Query) -> None:
        self.query = query
        self.answer: Answer | None = None
        self.caret = len(query.pattern)
        self.focus: Focus = "right"
        self.choice: int | None = None
        """The chosen offer on the side in focus."""
        self.place = 0
        """The chosen row of the concordance."""
        self._past: list[tuple[Query, int]] = []
        self._future: list[tuple[Query, int]] = []
        self._stroke = ""

    # Answers

    @property
    def ready(self) -> bool:
        return self.answer is not None and self.answer.query == self.query

    def show(self, answer: Answer) -> None:
        if answer.query != self.query:
            return
        self.answer = answer
        if self.choice is not None and self.choice >= len(self.offers):
            self.choice = None
        self.place = max(0, min(self.place, answer.count - 1))

    @property
    def offers(self) -> tuple[Offer, ...]:
        """What can be chosen on the side in focus."""
        if self.answer is None or not self.ready or self.focus == "places":
            return ()
        return self.answer.sides[self.focus].offers

    @property
    def forced(self) -> str:
        """The forced text on the side in focus, unless the chosen offer goes further."""
        if self.answer is None or not self.ready or self.focus == "places":
            return ""
        text = self.answer.sides[self.focus].forced
        return "" if self.choice is not None and len(self.offers[self.choice].text) >= len(text) else text

    # Editing

    def insert(self, text: str) -> None:
        self._edit(self.caret, self.caret, text, "insert" if len(text) == 1 else "")

    def backspace(self) -> None:
        """Delete the character before the caret. At the left end, shrink the pattern from there."""
        if self.caret:
            self._edit(self._boundary_before(), self.caret, "", "delete")
        else:
            self.delete()

    def delete(self) -> None:
        self._edit(self.caret, self._boundary_after(), "", "delete")

    def delete_word(self) -> None:
        if words := _UNIT.findall(self.query.pattern[: self.caret]):
            self._edit(self.caret - len(words[-1]), self.caret, "", "")
        elif word := _UNIT.match(self.query.pattern):
            self._edit(0, word.end(), "", "")

    def clear(self) -> None:
        self._edit(0, len(self.query.pattern), "", "")

    def switch(self, option: str) -> None:
        self._go(self.query.switched(option), self.caret)

    def limit_to(self, document: str | None) -> None:
        self._go(replace(self.query, document=document), self.caret)

    def undo(self) -> None:
        self._travel(self._past, self._future)

    def redo(self) -> None:
        self._travel(self._future, self._past)

    # Choosing

    def turn_to(self, focus: Focus, choice: int | None = None) -> None:
        """Put the focus on the concordance, or on a side, with the caret at that end."""
        self.focus, self._stroke = focus, ""
        self.choice = choice if choice is not None and choice < len(self.offers) else None
        if focus != "places":
            self.caret = 0 if focus == "left" else len(self.query.pattern)

    def turn(self, steps: int) -> None:
        ring = _FOCUS_RING if self.answer and self.answer.count else _FOCUS_RING[:2]
        at = ring.index(self.focus) if self.focus in ring else 0
        self.turn_to(ring[(at + steps) % len(ring)], 0)

    def move(self, rows: int) -> None:
        """Go down a side's offers and on into the concordance, or back up."""
        if self.focus == "places":
            if self.place + rows >= 0:
                self.choose_place(self.place + rows)
            else:
                self.turn_to("left" if self.caret == 0 and self.query.pattern else "right")
            return
        choice = (-1 if self.choice is None else self.choice) + rows
        if choice < 0:
            self.choice = None
        elif choice < len(self.offers):
            self.turn_to(self.focus, choice)
        else:
            self.choose_place(self.place)

    def choose_place(self, row: int) -> None:
        if self.answer and self.answer.count:
            self.turn_to("places")
            self.place = max(0, min(row, self.answer.count - 1))

    def moves_caret(self, side: Side) -> bool:
        """Whether a push towards this side is only a step through the pattern."""
        at_end = self.caret == (0 if side == "left" else len(self.query.pattern))
        return self.focus != "places" and self.choice is None and not at_end

    def push(self, side: Side) -> None:
        """Go towards a side: through the pattern, over to that side's offers, and out by taking one."""
        if self.moves_caret(side):
            self.caret = self._boundary_before() if side == "left" else self._boundary_after()
            self.focus, self._stroke = "left" if self.caret == 0 else "right", ""
        elif self.focus != side:
            self.turn_to(side, 0)
        elif self.forced:
            self.take_forced(side)
        elif self.choice is None:
            self.turn_to(side, 0)
        else:
            self.take()
            self.choice = 0  # so that the same key drills on

    def take(self) -> None:
        """Accept the chosen offer."""
        if self.choice is not None and self.choice < len(self.offers):
            self._grow(self.offers[self.choice].pattern)

    def take_forced(self, side: Side) -> None:
        if self.answer and self.ready:
            self.focus = side
            self._grow(self.query.grown(side, self.answer.sides[side].forced).pattern)

    # The ways in which the query changes

    def _grow(self, pattern: str) -> None:
        extends = self.answer is not None and self.answer.count > 0
        self._go(replace(self.query, pattern=pattern), self.caret)
        self.turn_to(self.focus if extends else "right")

    def _edit(self, start: int, end: int, text: str, stroke: str) -> None:
        old = self.query.pattern
        self._go(replace(self.query, pattern=old[:start] + text + old[end:]), start + len(text), stroke)
        if self.caret == len(self.query.pattern):
            self.focus = "right"
        elif self.caret == 0 or self.focus == "places":
            self.focus = "left"

    def _go(self, query: Query, caret: int, stroke: str = "") -> None:
        """Move on to another query. A run of like strokes is one step of the history."""
        if query == self.query:
            return
        if not stroke or stroke != self._stroke:
            self._past.append((self.query, self.caret))
        self._future.clear()
        self.query, self.caret, self._stroke = query, caret, stroke
        self.choice, self.place = None, 0

    def _travel(self, source: list[tuple[Query, int]], target: list[tuple[Query, int]]) -> None:
        if source:
            target.append((self.query, self.caret))
            self.query, self.caret = source.pop()
            self.focus = "left" if self.caret == 0 and self.query.pattern else "right"
            self.choice, self.place, self._stroke = None, 0, ""

    def _boundary_before(self) -> int:
        characters = _CHARACTER.findall(self.query.pattern[: self.caret])
        return self.caret - len(characters[-1]) if characters else 0

    def _boundary_after(self) -> int:
        character = _CHARACTER.match(self.query.pattern, self.caret)
        return character.end() if character else self.caret
