"""Pictures of automata, in the DOT language of Graphviz."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum

from msgrep.automata.automaton import NO_STATE, START, Automaton
from msgrep.automata.sdd import ONE, ZERO, NodeTable
from msgrep.automata.transducer import Transducer

LABEL_LIMIT = 40
"""The most characters of a label that are drawn."""

_STAND_INS = {" ": "␣", "\n": "↵", "\t": "⇥"}
# Inside a label Graphviz gives a meaning to backslashes, and also to HTML entities.
_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


class Shape(Enum):
    STATE = "shape=circle"
    ACCEPTING = "shape=doublecircle"
    ENTRY = "shape=point"
    TERMINAL = "shape=square"
    STRING = 'shape=box, style="rounded"'
    FOCUS = 'shape=box, style="rounded,filled", fillcolor="#fff2b3"'
    NOTE = "shape=plaintext"


class Line(Enum):
    """The kinds of edge differ in stroke as well as colour. Each has a class, for those who style SVG."""

    EDGE = 'class="forward"'
    ZERO_EDGE = 'class="zero", style=dashed'
    LEFT_EDGE = 'class="left", style=dashed, arrowhead=empty, color="#0b61c4", fontcolor="#0b61c4"'
    SUFFIX_LINK = 'class="link", style=dotted, arrowhead=vee, color="#c2371a", weight=0'


@dataclass
class Picture:
    """Labels are plain text, and a line feed in one starts a new line. Pass input through ``visible``."""

    nodes: dict[int, tuple[str, Shape]] = field(default_factory=dict)
    arrows: list[tuple[int, int, str, Line]] = field(default_factory=list)
    caption: str = ""

    def lines(self) -> Iterator[str]:
        yield "digraph automaton {"
        yield f'  graph [rankdir=LR, ranksep=0.7, fontname="sans-serif", label={_quote(self.caption)}];'
        yield '  node [fontname="sans-serif"];'
        yield '  edge [fontname="sans-serif"];'
        for node, (label, shape) in self.nodes.items():
            yield f"  {node} [label={_quote(label)}, {shape.value}];"
        for source, target, label, line in self.arrows:
            yield f"  {source} -> {target} [label={_quote(label)}, {line.value}];"
        yield "}"


def visible(text: str) -> str:
    """Shorten a label, and give each blank or unprintable character a form that can be seen."""
    if len(text) > LABEL_LIMIT:
        text = f"{text[: LABEL_LIMIT // 2]}…{text[1 - LABEL_LIMIT // 2 :]}"
    return "".join(map(_visible_character, text))


def _visible_character(character: str) -> str:
    if character in _STAND_INS:
        return _STAND_INS[character]
    if "\udc80" <= character <= "\udcff":  # one byte of a character, as "surrogateescape" decodes it
        return f"‹{ord(character) - 0xDC00:02X}›"
    return character if character.isprintable() else f"‹U+{ord(character):04X}›"


def _quote(label: str) -> str:
    return '"' + label.translate(_ESCAPES).replace("\n", "\\n") + '"'


def _states(machine: Automaton | Transducer, entry_label: str) -> Picture:
    picture = Picture({NO_STATE: ("", Shape.ENTRY)}, [(NO_STATE, START, entry_label, Line.EDGE)])
    for state in range(machine.state_count):
        picture.nodes[state] = (str(state), Shape.ACCEPTING if state in machine.accepting else Shape.STATE)
    return picture


def draw_automaton(automaton: Automaton) -> Picture:
    picture = _states(automaton, "")
    for state, leaving in enumerate(automaton.edges):
        for label, target in sorted(leaving.items()):
            picture.arrows.append((state, target, visible(label), Line.EDGE))
    for state, link in enumerate(automaton.links):
        if link != NO_STATE:
            picture.arrows.append((state, link, "", Line.SUFFIX_LINK))
            picture.caption = "dotted: suffix link"
    return picture


def draw_transducer(transducer: Transducer) -> Picture:
    picture = _states(transducer, visible(transducer.initial_output))
    picture.caption = "read : written"
    for state, leaving in enumerate(transducer.edges):
        for (letter, output), target in sorted(leaving.items()):
            picture.arrows.append((state, target, f"{visible(letter)} : {visible(output) or 'ε'}", Line.EDGE))
    return picture


def draw_sdd(table: NodeTable, root: int) -> Picture:
    picture = Picture({ZERO: ("0", Shape.TERMINAL), ONE: ("1", Shape.TERMINAL), NO_STATE: ("", Shape.ENTRY)})
    picture.caption = "solid: 1-edge    dashed: 0-edge"
    picture.arrows.append((NO_STATE, root, "", Line.EDGE))
    for node in table.nonterminals(root):
        symbol, zero, one = table.triples[node]
        picture.nodes[node] = (visible(symbol), Shape.STATE)
        picture.arrows += (node, one, "", Line.EDGE), (node, zero, "", Line.ZERO_EDGE)
    return picture
