"""Runs the transcripts of the README and the guide on a terminal, and the examples of the Python reference."""

import doctest
import re
import shutil
from pathlib import Path

import pytest
from terminal import on_terminal

TOP = Path(__file__).parents[1]


@pytest.fixture
def folder(tmp_path):
    for name in ("sample", "corpora/sample"):
        shutil.copytree(TOP / "corpora/sample", tmp_path / name, ignore=shutil.ignore_patterns(".msgrep"))
    return tmp_path


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md"])
def test_transcripts(folder, page):
    if missing := [tool for tool in ("jq", "fzf") if not shutil.which(tool)]:
        pytest.skip(f"{missing[0]} is not installed")
    blocks = re.findall(r"```console\n(.*?)```", (TOP / page).read_text(), re.DOTALL)
    steps = re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks))
    assert len(steps) > 2
    for command, wanted in steps:
        lines, _ = on_terminal(shutil.which("bash"), "-c", command, cwd=folder, columns=100)
        shown = "\n".join(lines)
        assert doctest.OutputChecker().check_output(wanted.rstrip("\n"), shown, doctest.ELLIPSIS), (
            f"{command}\n{shown}"
        )


def test_the_python_reference(folder, monkeypatch):
    monkeypatch.chdir(folder)
    results = doctest.testfile(str(TOP / "docs/python.md"), False, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert (results.failed, results.attempted > 10) == (0, True)


def test_links_between_pages_lead_somewhere():
    pages = [TOP / "README.md", *TOP.glob("docs/*.md")]
    links = [
        (page, link) for page in pages for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text())
    ]
    assert len(links) > 10
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
