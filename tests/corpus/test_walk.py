import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msgrep.corpus.walk import FAILED, FILE, FOLDER, LEFT_OUT, SKIPPED, Selection, walk


def make(root, files):
    for name, text in files.items() if isinstance(files, dict) else ((name, "x\n") for name in files):
        path = Path(root, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def entries(root, under=b"", descend=None, **options):
    found = walk(os.fsencode(root), Selection(**options), under, descend)
    return [(entry.path, entry.kind, entry.reason) for entry in found]


def files(root, **options):
    return [os.fsdecode(path) for path, kind, _ in entries(root, **options) if kind == FILE]


folders = st.lists(st.sampled_from(["a", "a-", "b", ".h", "é"]), max_size=3)
trees = st.lists(
    st.tuples(folders, st.sampled_from(["a.c", "a0", "b.txt", "\udcff", "a\nb", ".x"])), max_size=8
)


@given(trees, folders, st.booleans(), st.booleans(), st.booleans())
def test_order_and_parts(tree, part, hidden, gitignore, follow):
    names = {"/".join([*folder, name]) for folder, name in tree}
    with tempfile.TemporaryDirectory() as root:
        make(root, names)
        assert files(root, hidden=True) == sorted(names, key=os.fsencode)
        make(root, {".gitignore": "a/b/\n*.c\n"})
        if not os.path.exists(f"{root}/b"):
            os.symlink("a", f"{root}/b")
        options = {"hidden": hidden, "gitignore": gitignore, "follow": follow, "exclude_dirs": ["a-"]}
        whole = entries(root, **options)
        assert whole == sorted(whole)
        for under in {
            os.fsencode("".join(f"{name}/" for name in part)),
            *(e[0] for e in whole if e[0][-1:] == b"/"),
        }:
            assert entries(root, under, **options) == [entry for entry in whole if entry[0].startswith(under)]


def test_every_name_is_accounted_for(tmp_path):
    make(tmp_path, ["d/f", ".h/f", ".msgrep", "d/.msgrep.new"])
    os.mkfifo(tmp_path / "fifo")
    (tmp_path / "broken").symlink_to("nowhere")
    (tmp_path / "d/up").symlink_to("..")
    (tmp_path / "link").symlink_to("d/f")
    start = [(b"", FOLDER, ""), (b".h/", LEFT_OUT, "hidden")]
    assert entries(tmp_path) == [
        *start,
        (b"broken", SKIPPED, "link not followed"),
        (b"d/", FOLDER, ""),
        (b"d/f", FILE, ""),
        (b"d/up", SKIPPED, "link not followed"),
        (b"fifo", SKIPPED, "FIFO"),
        (b"link", SKIPPED, "link not followed"),
    ]
    assert entries(tmp_path, follow=True) == [
        *start,
        (b"broken", FAILED, "No such file or directory"),
        (b"d/", FOLDER, ""),
        (b"d/f", FILE, ""),
        (b"d/up", SKIPPED, "recursive directory loop"),
        (b"fifo", SKIPPED, "FIFO"),
        (b"link", FILE, ""),
    ]
    assert files(tmp_path, hidden=True) == [".h/f", "d/f"]


def test_a_folder_is_yielded_before_it_is_listed(tmp_path):
    make(tmp_path, ["a/f", "b"])
    seen = []
    for entry in walk(bytes(tmp_path), Selection()):
        seen.append((entry.path, entry.kind))
        if seen[-1] == (b"a/", FOLDER):
            shutil.rmtree(tmp_path / "a")
    assert seen == [(b"", FOLDER), (b"a/", FOLDER), (b"a/", FAILED), (b"b", FILE)]


def test_descend(tmp_path):
    make(tmp_path, ["a/f", "a/b/f", "a/c/f"])
    found = entries(tmp_path, b"a/", descend=lambda path: path == b"a/c/")
    assert [path for path, _, _ in found] == [b"a/", b"a/c/", b"a/c/f", b"a/f"]


def test_plain_trees_need_no_stat(tmp_path):
    make(tmp_path, ["a/f", "g"])
    with mock.patch("os.stat", side_effect=AssertionError):
        assert files(tmp_path) == ["a/f", "g"]


GLOBS = ["*.c", "a*", "?.h", "[^a]*", "[!b].c", "[[:upper:]]*", r"\*", "sub", "sub/", "s*", "[", "*"]
NAMES = ["a.c", "b.h", "B.c", "*", "[", "sub/a.h", "sub/b.c", "top/sub/a.c"]


@given(
    st.lists(st.tuples(st.booleans(), st.sampled_from(GLOBS)), max_size=3),
    st.lists(st.sampled_from(GLOBS), max_size=1),
)
def test_globs_agree_with_grep(globs, exclude_dirs):
    flags = [f"--{'include' if include else 'exclude'}={glob}" for include, glob in globs]
    flags += [f"--exclude-dir={glob}" for glob in exclude_dirs]
    selection = Selection(globs, exclude_dirs)
    with tempfile.TemporaryDirectory() as root:
        make(root, NAMES)

        def grep(*paths):
            run = subprocess.run(
                ["grep", "-rl", *flags, "x", *paths], cwd=root, capture_output=True, text=True
            )
            return sorted(run.stdout.split())

        assert files(root, globs=globs, exclude_dirs=exclude_dirs) == grep()
        assert sorted(name for name in NAMES if selection.admits_argument(name.encode(), False)) == grep(
            *NAMES
        )
        if not globs:
            for folder in ("top/sub", "sub/", "./sub"):
                assert selection.admits_argument(folder.encode(), True) == bool(grep(folder))


def test_a_glob_with_a_slash_matches_the_relative_path(tmp_path):
    make(tmp_path, NAMES)
    assert files(tmp_path, globs=[(True, "sub/*.c")]) == ["sub/b.c"]
    assert files(tmp_path, globs=[(True, "a.*")], exclude_dirs=["top/sub"]) == ["a.c", "sub/a.h"]


@pytest.mark.parametrize("repository", [False, True])
def test_gitignore(tmp_path, repository):
    make(tmp_path, ["top", "a/top", "a/x.log", "a/keep.log", "a/build/f", "a/\udcff", "a/\udcff.log"])
    make(
        tmp_path, {".gitignore": "/top\n*.log\nbuild/\n[bad\n", "a/.gitignore": "!keep.log\n", ".ignore": "*"}
    )
    if repository:
        (tmp_path / ".git").mkdir()
    assert files(tmp_path, gitignore=True) == ["a/keep.log", "a/top", "a/\udcff"]
    assert files(tmp_path / "a", gitignore=True) == ["keep.log", "top", "\udcff"]
    assert (b"a/build/", LEFT_OUT, "gitignore") in entries(tmp_path, gitignore=True)


def test_rules_from_above_a_repository_do_not_apply(tmp_path):
    make(tmp_path, {".gitignore": "*.txt\n", "project/.git/HEAD": "", "project/a.txt": ""})
    assert files(tmp_path / "project", gitignore=True) == ["a.txt"]
