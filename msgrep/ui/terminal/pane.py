"""The base of the widgets that draw a part of the drill's state."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from textual import events
from textual.strip import Strip
from textual.widget import Widget

from msgrep.ui.terminal import paint

if TYPE_CHECKING:
    from msgrep.ui.terminal.session import Session


class Pane(Widget):
    """Holds no state of its own: `draw` paints the session afresh, and says where a click does what."""

    ALLOW_SELECT = False

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._rows: list[Strip] = []
        self._targets: list[tuple[int, range, Callable[[], None]]] = []

    def draw(self, width: int, height: int) -> list[paint.Row]:
        raise NotImplementedError

    def target(self, row: int, start: int, end: int, action: Callable[[], None]) -> None:
        self._targets.append((row, range(start, end), action))

    def redraw(self) -> None:
        width, height = self.size
        self._targets = []
        rows = [paint.strip(row, width) for row in self.draw(width, height)] if width and height else []
        if rows != self._rows:
            self._rows = rows
            self.refresh()

    def render_line(self, y: int) -> Strip:
        return self._rows[y] if y < len(self._rows) else Strip.blank(self.size.width, paint.PLAIN)

    def on_resize(self) -> None:
        self.redraw()

    def on_click(self, event: events.Click) -> None:
        for row, columns, action in self._targets:
            if row == event.y and event.x in columns:
                self.session.act(action)
                return
