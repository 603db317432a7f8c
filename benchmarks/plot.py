"""Draws the table of whole commands: plot.py TABLE.md OUT.svg. It runs in the peers' environment."""

import sys
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure


def draw(table: str, target: str) -> None:
    heads, _, *rows = ([cell.strip(" *`") for cell in line.split("|")[1:-1]] for line in table.splitlines())
    tools = ["msgrep --no-check" if head.startswith("--") else head for head in heads[2:]]
    warm = [row for row in rows if row[1] == "warm"]
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "msgrep", "font.size": 9})
    figure = Figure(figsize=(9, 2.4), layout="constrained")
    for axes, row in zip(figure.subplots(1, len(warm), sharey=True), warm, strict=True):
        times = [0 if cell == "–" else float(cell.replace(",", "")) for cell in row[2:]]
        colors = ["#1f77b4" if tool.startswith("msgrep") else "#b0b0b0" for tool in tools]
        axes.bar_label(axes.barh(tools, times, color=colors), row[2:], padding=3)
        axes.set(title=row[0], xticks=[], xlim=(0, 1.3 * max(times)), ylim=(len(tools) - 0.4, -0.6))
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    figure.supxlabel("A rare string, whole process, warm cache: milliseconds", fontsize=9)
    figure.savefig(target, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    draw(Path(sys.argv[1]).read_text(), sys.argv[2])
