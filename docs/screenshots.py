"""Make the README's pictures from the sample corpus: python docs/screenshots.py

Both come from the real command. It needs the extra `test`, Chromium, and the font DejaVu Sans Mono.
"""

import html
import shutil
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))

from ui.drivers import DOWN, PROGRAM, Terminal, chromium, serving  # noqa: E402

PATTERN = "the river"
CELL_WIDTH, CELL_HEIGHT = 9, 17
INK, PAPER = "#dcdfe4", "#1b1e24"
# By pyte's names, in which yellow is brown.
COLOURS = {
    "red": "#f07178",
    "green": "#98c379",
    "brown": "#f0c674",
    "blue": "#6cb2f5",
    "magenta": "#e19ad6",
    "cyan": "#5fc9d6",
}


def cell_html(cell, x, y, wide):
    ink, paper = COLOURS.get(cell.fg, INK), "none"
    if cell.reverse:
        ink, paper = PAPER, ink
    style = (
        f"left:{x * CELL_WIDTH}px;top:{y * CELL_HEIGHT}px;width:{CELL_WIDTH * (1 + wide)}px;color:{ink};"
        f"background:{paper};font-weight:{700 if cell.bold else 400};opacity:{0.55 if cell.blink else 1}"
    )
    return f'<span style="{style}">{html.escape(cell.data)}</span>'


def photograph(browser, screen, target):
    """Draw a terminal's cells on a grid."""
    cells = [
        cell_html(row[x], x, y, wide=not row[x + 1].data)
        for y, row in screen.buffer.items()
        for x in range(screen.columns)
        if row[x].data
    ]
    width, height = screen.columns * CELL_WIDTH, screen.lines * CELL_HEIGHT
    page = browser.new_page(viewport={"width": width + 32, "height": height + 32}, device_scale_factor=2)
    page.set_content(f"""
        <style>
          body {{ margin: 16px; background: {PAPER} }}
          main {{ position: relative; font: 15px/{CELL_HEIGHT}px "DejaVu Sans Mono", monospace }}
          span {{ position: absolute; height: {CELL_HEIGHT}px; white-space: pre; text-align: center }}
        </style>
        <main>{"".join(cells)}<span style="left:{screen.cursor.x * CELL_WIDTH}px;
          top:{screen.cursor.y * CELL_HEIGHT}px;width:2px;background:{INK}"></span></main>""")
    page.screenshot(path=target)
    page.close()


def main():
    from msgrep import Index

    images = ROOT / "docs" / "images"
    images.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        corpus = shutil.copytree(
            ROOT / "corpora" / "sample", Path(folder, "sample"), ignore=shutil.ignore_patterns(".*")
        )
        Index.build(corpus)
        with Terminal([*PROGRAM, "sample"], folder, size=(30, 110)) as terminal:
            terminal.expect("commonest words")
            terminal.send(PATTERN, DOWN)
            terminal.expect("--suggest right", "1 of")
            while terminal.read(0.5):
                pass
            photograph(browser, terminal.screen, images / "terminal.png")
        with serving(folder, "sample", "--query", PATTERN) as url:
            page = browser.new_page(viewport={"width": 1280, "height": 800}, device_scale_factor=1.5)
            page.goto(url)
            for part in (".plot", "#passage mark"):
                page.wait_for_selector(part)
            page.screenshot(path=images / "web.png")


if __name__ == "__main__":
    main()
