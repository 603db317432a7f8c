"""What an index holds, how it differs from its corpus, and whether it is sound."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from msgrep.scdawg.block import damage
from msgrep.store.file import IndexFile
from msgrep.store.freshness import documents_in, stale_paths, survey_of
from msgrep.store.layout import FORMAT
from msgrep.store.rows import BINARY, GUESSED, SKIPPED, TEXT, TROUBLED, UNREADABLE, Row, unpack
from msgrep.store.segment import joined


class Summary(NamedTuple):
    """The index after an update. Paths are relative to the corpus's folder."""

    files: int
    text_bytes: int
    index_bytes: int
    new: int
    changed: int
    deleted: int
    built_bytes: int  # the text whose graphs this run built
    binary: int  # files skipped as binary
    left_out: int  # hidden, excluded and ignored names
    skipped: list[tuple[bytes, str]]  # links, special files and what could not be read, with the reason
    guessed: list[tuple[bytes, str]]  # files with the encoding that was guessed
    problems: list[tuple[bytes, str]]  # what went wrong in files that were indexed in part


def _rows(index: IndexFile, kind: int, flags: int = 0) -> Iterator[Row]:
    return (unpack(index.files.packed(number)) for number in index.files.select(b"", kind, flags))


def _text_bytes(index: IndexFile) -> int:
    """The live text, without separators."""
    total = sum(len(segment.text) + 1 - segment.bytes_in(segment.dead) for segment in index.segments)
    return total - index.files.total(TEXT)[1]


def summarise(index: IndexFile, new: int = 0, changed: int = 0, deleted: int = 0, built: int = 0) -> Summary:
    troubled = [*_rows(index, TEXT, TROUBLED), *_rows(index, BINARY, TROUBLED)]
    return Summary(
        files=index.files.total(TEXT)[0],
        text_bytes=_text_bytes(index),
        index_bytes=index.status.st_size,
        new=new,
        changed=changed,
        deleted=deleted,
        built_bytes=built,
        binary=index.files.total(BINARY)[0],
        left_out=index.left_out,
        skipped=sorted((row.path, row.note) for kind in (SKIPPED, UNREADABLE) for row in _rows(index, kind)),
        guessed=[(row.path, row.note.partition("\n")[0]) for row in _rows(index, TEXT, GUESSED)],
        problems=[(row.path, problem) for row in troubled for problem in row.note.split("\n")[1:]],
    )


def statistics(index: IndexFile) -> dict[str, int]:
    shards = [shard for segment in index.segments for shard in segment.shards]
    sizes = [shard.graph.sizes for shard in shards if shard.graph]
    return {
        "documents": index.files.total(TEXT)[1],
        "shards": len(shards),
        "text_bytes": _text_bytes(index),
        "index_bytes": index.status.st_size,
        **{
            key: sum(size[at] for size in sizes)
            for at, key in enumerate(("nodes", "right_edges", "left_edges"))
        },
        "format": FORMAT,
    }


def status(index: IndexFile) -> Iterator[tuple[str, bytes, str]]:
    """(state, path, reason) for each file that is not simply indexed and up to date."""
    survey = survey_of(index, b"")
    for state, paths in zip(("new", "changed", "deleted"), stale_paths(survey), strict=True):
        yield from ((state, path, "") for path in sorted(paths))
    outdated = {row.path for row in survey.outdated.values() if row.kind != UNREADABLE}
    summary = summarise(index)
    skipped = {path: why for path, why in summary.skipped if path in survey.unread or path not in outdated}
    skipped |= {row.path: "binary" for row in _rows(index, BINARY) if row.path not in outdated}
    skipped |= {row.path: row.note for row in survey.rows.values() if row.kind in (SKIPPED, UNREADABLE)}
    for state, notes in (
        ("skipped", skipped.items()),
        ("guessed", summary.guessed),
        ("partial", summary.problems),
    ):
        yield from (
            (state, path, note) for path, note in sorted(notes) if state == "skipped" or path not in outdated
        )


def verify(index: IndexFile) -> None:
    """Raises BadIndexError unless every checksum and invariant holds. Reads the whole index."""
    from concurrent.futures import ThreadPoolExecutor

    from msgrep.scdawg.verify import verify_graph
    from msgrep.store.survey import usable_cores

    if not index.whole_header:
        raise damage(index.name, "a commit slot is wrong")
    index.files.verify()
    rows = list(_rows(index, TEXT))
    live = documents_in(index, rows)
    for number, segment in enumerate(index.segments):
        segment.verify()
        ranges = live.get(number, []) + segment.dead
        if joined(ranges) != [(0, len(segment))] or sum(stop - first for first, stop in ranges) != len(
            segment
        ):
            raise damage(index.name, "its files and documents do not agree")
    for row in rows:
        if row.amount:
            number, documents = index.documents_of(row.segment, row.first, row.amount)
            if index.segments[number].documents_under(row.path) != documents:
                raise damage(index.name, "a file points to another's documents")
    graphs = [shard.graph for segment in index.segments for shard in segment.shards if shard.graph]
    pool = ThreadPoolExecutor(usable_cores())
    try:
        list(pool.map(verify_graph, graphs))
    finally:
        pool.shutdown(cancel_futures=True)
