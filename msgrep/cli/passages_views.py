"""The --overlap and --repeats views, which take no pattern."""

from __future__ import annotations

import os
from itertools import islice
from typing import TYPE_CHECKING, NoReturn

from msgrep.cli.process import warn
from msgrep.errors import InputError
from msgrep.output.overlap import coverage, write_overlap, write_repeats
from msgrep.query.scope import STANDARD_INPUT, Scope, Settings
from msgrep.query.sharing.overlap import Comparison
from msgrep.query.sharing.repeats import Repeats
from msgrep.query.sharing.volumes import readings_of

if TYPE_CHECKING:
    from msgrep.cli.request import Request
    from msgrep.output.sink import Sink

MIN_LENGTH = 50


def overlap_view(request: Request, sink: Sink, patterns: list[str], scopes: list[Scope]) -> bool:
    limit, min_length = request.values["limit"], request.value("min_length", MIN_LENGTH)
    comparison = Comparison(readings_of(_file(request)), scopes, min_length, request.options.looseness)
    write_overlap(sink, request.form, comparison, limit)
    sink.flush()
    if limit is not None and limit < len(comparison):
        warn(f"{limit} of {len(comparison)} passages")
    if request.form == "plain" and sink.is_terminal:
        sink.line(coverage(comparison))
    elif request.form != "json":
        warn(coverage(comparison))
    name = request.values["overlap"]
    if len(comparison) == 1 and _is_same_file(name, next(iter(comparison)).path):
        warn(f"{name} is itself in the corpus; --exclude leaves it out")
    return len(comparison) > 0


def repeats_view(request: Request, sink: Sink, patterns: list[str], scopes: list[Scope]) -> bool:
    # One more than is shown tells whether the list is cut.
    shown = (
        request.values["limit"]
        if request.last_of("top", "limit") == "limit"
        else request.value("top", 10) or None
    )
    repeats = Repeats(
        scopes,
        request.value("min_length", MIN_LENGTH),
        request.value("min_count", 2),
        request.value("order", "length"),
        0 if shown is None else shown + 1,
        request.options.looseness,
    )
    is_cut = shown is not None and shown < len(repeats)
    write_repeats(sink, request.form, islice(repeats, shown if is_cut else None))
    if is_cut:
        sink.flush()
        warn("more repeats follow; --top 0 lists all")
    return len(repeats) > 0


def _is_same_file(one: str, other: str) -> bool:
    try:
        return os.path.samefile(one, other)
    except OSError:
        return False


def _file(request: Request) -> Scope:
    """FILE is read as a named file of the corpus would be, but no glob leaves it out and any fault is fatal."""

    def fail(message: str) -> NoReturn:
        raise InputError(message)

    name, given = request.values["overlap"], request.settings
    path = os.fsencode(name)
    if not path:
        fail("an empty string names no file")
    if path == STANDARD_INPUT and path in request.paths:
        fail("standard input cannot be both the text and the corpus")
    if path != STANDARD_INPUT and os.path.isdir(path):
        fail(f"{name}: --overlap takes a file, and this is a folder")
    return Scope(path, Settings(given.notify, fail, decoding=given.decoding, label=given.label), None)
