"""Runs the benchmarks, and prints their tables."""

from __future__ import annotations

import argparse
import re
import subprocess
from importlib import import_module

from benchmarks import peers, race
from benchmarks.harness import HERE, WORK, Row

WITH_TARGETS = ("building", "searching", "fuzzy", "overlap", "interactive", "automata")
RACES = {"commands": race.commands, "libraries": race.libraries}
DOCS = HERE.parent / "docs"


def cells(row: Row) -> list[str]:
    target = "" if row.at_least is None else f"≥ {row.at_least:g}"
    target += "" if row.at_most is None else f"≤ {row.at_most:g}"
    value = f"{row.value:,.0f}" if row.value >= 100 else f"{row.value:.3g}"
    return [row.what, f"{value} {row.unit}", target + (" **missed**" if row.misses else ""), row.note]


def publish(name: str, table: str) -> None:
    page = DOCS / "performance.md"
    marked = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    page.write_text(marked.sub(lambda found: f"{found[1]}{table}\n{found[2]}", page.read_text()))
    if name == "commands":
        subprocess.run(
            [peers.PYTHON, HERE / "plot.py", WORK / "commands.md", DOCS / "images/commands.svg"], check=True
        )


def main() -> None:
    everything = [*WITH_TARGETS, *RACES]
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"any of {', '.join(everything)}; default: all"
    )
    parser.add_argument("--publish", action="store_true", help="put the tables into docs/performance.md")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(everything):
        parser.error(f"no benchmark is named {min(unknown)}")
    peers.install()
    for name in arguments.names or everything:
        if name in RACES:
            table = RACES[name]()
        else:
            rows = import_module(f"benchmarks.{name}").run()
            table = race.table(["Work", "Measured", "Target", "Behind it"], map(cells, rows))
        print(f"\n## {name}\n\n{table}", flush=True)
        (WORK / f"{name}.md").write_text(table)
        if arguments.publish:
            publish(name, table)


main()
