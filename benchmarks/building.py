"""Targets for msgrep-index: speed, memory, size, updates, and growth with the corpus."""

from __future__ import annotations

import json
import os
import statistics
from pathlib import Path

from benchmarks import peers
from benchmarks.harness import WORK, Row, agree, corpus, index_of, medians, output, time_and_memory

SHARD = 16 << 20
JOBS = 2


def rebuild(name: str, *options: str) -> list[str | Path]:
    return [
        "msgrep-index",
        "-j",
        str(JOBS),
        "--rebuild",
        *options,
        "--index",
        WORK / f"{name}.msgrep",
        corpus(name),
    ]


def stats(name: str) -> dict[str, int]:
    found: dict[str, int] = json.loads(
        output(["msgrep-index", "--stats", "--json", "--index", index_of(name), corpus(name)])
    )
    return found


def speed() -> list[Row]:
    def fresh(library: str) -> float:
        return float(peers.measured.__wrapped__(library, "gcide-part")["seconds"])

    rounds = [[fresh(library) for library in ("msgrep", "rusty-dawg", "infini-gram")] for _ in range(3)]
    ours, rusty, infini = map(statistics.median, zip(*rounds, strict=True))
    what = "Indexing 12.77 MB of GCIDE, against"
    return [
        Row(f"{what} rusty-dawg", rusty / ours, "times as fast", 8, note=f"{ours:.2f} s and {rusty:.1f} s"),
        Row(
            f"{what} infini-gram", infini / ours, "times as fast", 1, note=f"{ours:.2f} s and {infini:.2f} s"
        ),
    ]


def memory() -> Row:
    _, peak = time_and_memory(rebuild("gcide"))
    sizes = stats("gcide")
    each = peak / JOBS / (sizes["text_bytes"] / sizes["shards"])
    return Row(
        "Peak memory a job, GCIDE", each, "times a shard", at_most=20, note=f"{peak / 1e6:.0f} MB in all"
    )


def linux() -> list[Row]:
    """The shards are small enough for the tenth, too, to keep both jobs busy."""
    option = "--shard-size", f"{SHARD}"
    tenth, tenth_peak = time_and_memory(rebuild("linux-tenth", *option))
    whole, peak = time_and_memory(rebuild("linux", *option))
    scale = 10 * stats("linux-tenth")["text_bytes"] / stats("linux")["text_bytes"]
    edited = corpus("linux") / "README"
    text, times = edited.read_bytes(), edited.stat()

    def edit_and_update() -> None:
        with edited.open("ab") as file:
            file.write(b"One more line.\n")
        index_of("linux")

    try:
        (update,) = medians(edit_and_update, runs=5)
    finally:
        edited.write_bytes(text)
        os.utime(edited, ns=(times.st_atime_ns, times.st_mtime_ns))
    peaks = f"{peak / 1e6:.0f} MB and {tenth_peak / 1e6:.0f} MB"
    return [
        Row("Peak memory a job, Linux in 16 MiB shards", peak / JOBS / SHARD, "times a shard", at_most=20),
        Row(
            "Updating Linux after one edit",
            100 * update / whole,
            "% of a build",
            at_most=1,
            note=f"{update:.2f} s",
        ),
        Row(
            "Ten times the text, in 16 MiB shards: time",
            scale * whole / tenth,
            "times",
            at_most=11,
            note=f"{whole:.0f} s and {tenth:.1f} s",
        ),
        Row("The same: memory", peak / tenth_peak, "times", at_most=1, note=peaks),
    ]


def size(name: str, title: str, at_most: float) -> Row:
    sizes = stats(name)
    return Row(
        f"Index size, {title}", sizes["index_bytes"] / sizes["text_bytes"], "times the text", at_most=at_most
    )


def run() -> list[Row]:
    bible = [stats("bible")[key] for key in ("nodes", "right_edges", "left_edges")]
    agree("the Bible's nodes and edges", bible, [911_816, 2_945_950, 2_999_497])
    rows = [*speed(), memory(), *linux()]
    output(rebuild("linux"))  # The other benchmarks use the default shards.
    return [*rows, size("bible", "Bible", 7.5), size("gcide", "GCIDE", 7.5), size("linux", "Linux", 5.5)]
