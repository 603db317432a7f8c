"""The help page, and the question of where to save."""

from __future__ import annotations

from rich.table import Table
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Input, Static

from msgrep.ui.terminal.paint import KEY

KEYS = (
    ("← →", "move the caret; past an end, take the dimmed or chosen text"),
    ("↓ ↑", "choose a suggestion, and further down a place"),
    ("Tab Shift-Tab", "go round: right side, left side, concordance"),
    ("Home End", "type at the left or the right end (also ^A ^E)"),
    ("PgDn PgUp", "scroll the concordance"),
    ("Enter", "take the chosen suggestion; with none, print the place"),
    ("^W ^X", "delete a word; clear the pattern"),
    ("^U ^R", "undo; redo"),
    ("F2", "suggest by word, by character, or by edge of the automaton"),
    ("F3", "ignore case"),
    ("F4", "fold accents, ligatures, quotes and dashes"),
    ("F5", "let a space match any white space, line breaks too"),
    ("F6", "match whole words only"),
    ("F7", "sort by place, by the words before, or by the words after"),
    ("F8", "limit to the document of the chosen place, or lift the limit"),
    ("^S", "save the whole concordance as CSV"),
    ("^O", "open the chosen place in $VISUAL or $EDITOR"),
    ("Esc ^C  ^Z", "quit; suspend"),
    ("Mouse", "click a suggestion, dimmed text, a place or a key; scroll"),
)


class Help(ModalScreen[None]):
    def compose(self) -> ComposeResult:
        table = Table.grid(padding=(0, 2))
        for keys, meaning in KEYS:
            table.add_row(Text(keys, KEY), Text(meaning))
        with VerticalScroll() as box:
            box.border_title, box.border_subtitle = "Keys", "any other key closes this"
            yield Static(table)

    def on_key(self, event: events.Key) -> None:
        if event.key not in ("up", "down", "pageup", "pagedown"):
            event.stop()
            self.dismiss()

    def on_click(self) -> None:
        self.dismiss()


class SaveAs(ModalScreen[str]):
    """Gives the file's name, or nothing."""

    def __init__(self, proposal: str) -> None:
        super().__init__()
        self._proposal = proposal

    def compose(self) -> ComposeResult:
        field = Input(self._proposal)
        field.border_title, field.border_subtitle = "Save the concordance as", "Enter saves, Esc cancels"
        yield field

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.dismiss(event.value)

    def on_key(self, event: events.Key) -> None:
        if event.key == "escape":
            event.stop()
            self.dismiss("")
