"""Takes one field from each record of a JSON Lines file."""

from __future__ import annotations

import json
from itertools import chain

from msgrep.corpus.decode import encode
from msgrep.corpus.unpack import SUFFIXES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    from msgrep.corpus.reader import Piece

MAX_LINE_BYTES = 256 << 20

# Numbers are never used, and int() refuses very long ones.
_parse = json.JSONDecoder(strict=False, parse_int=float).decode


def has_jsonl_name(name: bytes) -> bool:
    name = name.lower()
    if name.endswith(SUFFIXES):
        name = name.rpartition(b".")[0]
    return name == b"-" or name.endswith((b".jsonl", b".ndjson", b".json"))


def starts_with_object(pieces: Iterator[Piece]) -> tuple[bool, Iterator[Piece]]:
    """Whether the first line that is not blank is a JSON object; and all the pieces, from the start."""
    seen: list[Piece] = []

    def texts() -> Iterator[bytes]:
        size = 0
        blank = True
        for piece in pieces:
            seen.append(piece)
            text = piece[0]
            if blank and (start := text.lstrip()[:1]):
                if start != b"{":
                    return
                blank = False
            yield text
            size += len(text)
            if size > MAX_LINE_BYTES:
                return

    first = next((line for line in _lines(texts()) if line is None or line.strip()), None)
    try:
        is_object = first is not None and isinstance(_parse(first.decode()), dict)
    except (ValueError, RecursionError):
        is_object = False
    return is_object, chain(seen, pieces)


def records(texts: Iterable[bytes], field: str, report: Callable[[str], None]) -> Iterator[tuple[int, bytes]]:
    """Yields (line number, the field as UTF-8), and reports each line that is neither that nor blank."""
    for number, line in enumerate(_lines(texts), 1):
        if line is None:
            report(f"line {number}: longer than the limit of {MAX_LINE_BYTES:,} bytes for a JSON line")
            continue
        if not line or line.isspace():
            continue
        try:
            # Files that were joined with cat may have a byte-order mark on any line.
            record = _parse(line.decode().removeprefix("\ufeff"))
        except json.JSONDecodeError as error:
            report(f"line {number}: bad JSON at column {error.colno} ({error.msg.removesuffix(' at')})")
            continue
        except RecursionError:
            report(f"line {number}: JSON nested too deeply")
            continue
        if not isinstance(record, dict):
            report(f"line {number}: not a JSON object")
        elif field not in record:
            report(f"line {number}: no field {field!r}")
        elif not isinstance(record[field], str):
            report(f"line {number}: field {field!r} is not a string")
        else:
            yield number, encode(record[field])


def _lines(texts: Iterable[bytes]) -> Iterator[bytes | None]:
    """Each line, with its end; None for one past the limit. No text may end between CR and LF."""
    parts: list[bytes] = []
    size = 0
    for text in texts:
        for part in text.splitlines(keepends=True):
            size += len(part)
            if size <= MAX_LINE_BYTES:
                parts.append(part)
            if part.endswith((b"\n", b"\r")):
                yield b"".join(parts) if size <= MAX_LINE_BYTES else None
                parts, size = [], 0
    if size:
        yield b"".join(parts) if size <= MAX_LINE_BYTES else None
