"""Targets for msgrep and Index: start-up, scanning, lists, counts, suggestions, and many lines."""

from __future__ import annotations

import random
import re
import sys
from functools import partial
from pathlib import Path

from benchmarks import peers
from benchmarks.harness import WORK, Command, Row, agree, corpus, index_of, medians, output
from msgrep import Index

RARE = {"bible": "a pillar of salt", "gcide": "insectivorous mammal", "linux": "tcp_rcv_state_process"}
SUGGESTED = ("e", " ", "t", "the", "of the", "ing", "zebra", "[1913 Webster]")


def msgrep(name: str, *arguments: str | Path) -> list[str | Path]:
    return ["msgrep", "--index", index_of(name), *arguments, corpus(name)]


def lines(command: Command) -> list[bytes]:
    """The path and number of each line that a command prints. Its text may differ by a stray byte."""
    return sorted(re.findall(rb"(?m)^[^:\n]*:\d+:", output(command)))


def _note(*seconds: float) -> str:
    return " and ".join(f"{each * 1000:,.{0 if each > 0.01 else 2}f} ms" for each in seconds)


def start_up() -> Row:
    search = msgrep("gcide", "-n", RARE["gcide"])
    agree("a rare phrase", lines(search), lines(["grep", "-ranF", RARE["gcide"], corpus("gcide")]))
    ours, bare = medians(search, [sys.executable, "-c", "import click"], runs=101)
    return Row(
        "A rare phrase in GCIDE, against `import click`",
        ours / bare,
        "times as long",
        at_most=1.4,
        note=_note(ours, bare),
    )


def scanning() -> Row:
    file, empty = corpus("gcide") / "gcide.txt", WORK / "empty.txt"
    empty.write_bytes(b"")
    tools = ["msgrep", "--no-index"], ["grep", "-F"]
    ours, our_start, grep, grep_start = medians(
        *([*tool, RARE["gcide"], path] for tool in tools for path in (file, empty)), runs=41
    )
    ours, grep = ours - our_start, grep - grep_start
    return Row(
        "Scanning GCIDE after start-up, against grep",
        ours / grep,
        "times as long",
        at_most=2,
        note=_note(ours, grep),
    )


def phrase_list() -> Row:
    file, listed = corpus("gcide") / "gcide.txt", WORK / "phrases.txt"
    text = file.read_bytes()
    phrases = random.Random(1).sample(sorted(set(re.findall(rb"[A-Za-z]+ [a-z]+ [a-z]+", text))), 100_000)
    listed.write_bytes(b"\n".join(phrases) + b"\n")
    search = msgrep("gcide", "--freq", "-f", listed)
    counts = [len(re.findall(b"%c(?=%s)" % (phrase[0], phrase[1:]), text)) for phrase in phrases[:20]]
    agree("a list", [int(row.split()[0]) for row in output(search).splitlines()[:20]], counts)
    ours, grep = medians(search, f"grep -aoFf '{listed}' '{file}' | sort | uniq -c", runs=5)
    return Row(
        "Counting 100,000 phrases, against grep, sort and uniq",
        grep / ours,
        "times as fast",
        5,
        note=_note(ours, grep),
    )


def counting() -> Row:
    ours, rusty = (peers.measured(library, "bible") for library in ("msgrep", "rusty-dawg"))
    agree("counts", ours["counts"], rusty["counts"])
    note = f"{ours['count'] * 1e6:.2f} µs and {rusty['count'] * 1e6:.2f} µs"
    return Row(
        "`Index.freq` of 20 bytes in one shard, against rusty-dawg",
        rusty["count"] / ours["count"],
        "times as fast",
        3,
        note=note,
    )


def suggesting() -> Row:
    pipeline = f"rg -o 'of the \\w+' '{corpus('gcide')}/gcide.txt' | sort | uniq -c | sort -rn"
    with Index.open(corpus("gcide"), index_of("gcide")) as index:
        best = next(each for each in index.suggest("of the") if each.text[0] == " ")
        count, *words = output(pipeline).decode().splitlines()[0].split()
        agree("the commonest word", (best.count, best.text), (int(count), " " + words[-1]))
        asked = [(pattern, side) for pattern in SUGGESTED for side in ("left", "right")]
        peer, *ours = medians(pipeline, *(partial(index.suggest, *each) for each in asked))
    slowest, (pattern, side) = max(zip(ours, asked, strict=True))
    note = f"{_note(slowest, peer)}; the slowest is {side} of `{pattern!r}`"
    return Row(
        "Top ten words in GCIDE, against rg, sort and uniq", peer / slowest, "times as fast", 20, note=note
    )


def linux() -> list[Row]:
    checked, unchecked = (msgrep("linux", "-n", *more, RARE["linux"]) for more in ((), ("--no-check",)))
    ripgrep: Command = ["rg", "--no-ignore", "-nF", RARE["linux"], corpus("linux")]
    agree("a rare string", lines(checked), lines(ripgrep))
    one, other, peer = medians(checked, unchecked, ripgrep, runs=21)
    return [
        Row(
            "A rare string in Linux, against ripgrep", peer / one, "times as fast", 2.5, note=_note(one, peer)
        ),
        Row("The same with `--no-check`", peer / other, "times as fast", 6, note=_note(other, peer)),
    ]


def many_lines() -> Row:
    file = corpus("gcide") / "gcide.txt"
    search: Command = ["msgrep", "--index", index_of("gcide"), "-n", "the", file]
    ripgrep: Command = ["rg", "-n", "the", file]
    agree("lines", *(re.findall(rb"(?m)^\d+:", output(command)) for command in (search, ripgrep)))
    ours, peer = medians(search, ripgrep, runs=21)
    return Row(
        "`-n the` on GCIDE, against ripgrep", ours / peer, "times as long", at_most=3, note=_note(ours, peer)
    )


def run() -> list[Row]:
    return [start_up(), scanning(), phrase_list(), counting(), suggesting(), *linux(), many_lines()]
