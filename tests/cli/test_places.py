"""Searches that could read the wrong thing: their own output, a drained pipe, another folder, raw JSON."""

import os
import subprocess

import pytest
from commands import ENV, run, write

from msgrep import Index, InputError


def answer(*argv, cwd, stdin=None):
    done = run("msgrep", *argv, cwd=cwd, stdin=stdin)
    return done.stdout.decode(), done.returncode


def test_an_index_kept_elsewhere_finds_the_root_of_a_moved_corpus(tmp_path):
    write(tmp_path, {"e/a": "needle\n", "e/sub/b": "needle\n", "e/sub/deep/c": "hay\n", "other/x": "hay\n"})
    Index.build(tmp_path / "e", tmp_path / "i")
    os.rename(tmp_path / "e", tmp_path / "m")
    search = "--index", tmp_path / "i", "--no-check", "needle"
    assert answer(*search, "m/sub", cwd=tmp_path) == ("m/sub/b:needle\n", 0)
    assert answer(*search, "typo", cwd=tmp_path) == ("", 2)
    assert answer(*search, "other", cwd=tmp_path) == ("", 1)
    assert answer(*search, cwd=tmp_path / "other") == ("a:needle\nsub/b:needle\n", 0)
    assert run("msgrep-index", "--index", "i", "m/sub", cwd=tmp_path).returncode == 2
    assert b"up to date" in run("msgrep-index", "--index", "i", "m", cwd=tmp_path).stdout


@pytest.mark.parametrize("view", ["-n", "-k", "--json", "--csv"])
def test_a_search_does_not_read_its_own_output(tmp_path, view):
    write(tmp_path, {"a": "1\n" * 30_000})
    with open(tmp_path / "z", "wb") as output:
        done = subprocess.run(
            ["msgrep", view, "1", "."],
            cwd=tmp_path,
            env=ENV,
            stdout=output,
            stderr=subprocess.PIPE,
            timeout=60,
        )
    assert (done.stderr, done.returncode) == (b"msgrep: ./z: input file is also the output\n", 2)


@pytest.mark.parametrize(
    ("argv", "piped"),
    [(["-f", "/dev/stdin"], b"went\n"), (["--lemmas", "/dev/stdin", "go"], b"go -> went\n")],
)
def test_a_pipe_that_an_option_reads_is_not_searched(tmp_path, argv, piped):
    assert answer(*argv, cwd=write(tmp_path, {"a": "went\n"}), stdin=piped) == ("a:went\n", 0)


def test_the_json_field_is_remembered_wherever_files_are_read(tmp_path):
    record = '{"t": "needle", "u": "zz"}\n'
    Index.build(write(tmp_path, {"a.jsonl": record, ".h/b.jsonl": record}), jsonl_field="t")
    assert answer("e", ".h", cwd=tmp_path) == (".h/b.jsonl#1:needle\n", 0)
    assert answer("--encoding", "koi8-r", "zz", "a.jsonl", cwd=tmp_path) == ("", 1)
    Index.build(tmp_path, encoding="latin1")
    assert answer("zz", ".", cwd=tmp_path) == ("", 1)


def test_no_check_names_what_could_not_be_indexed(tmp_path, monkeypatch):
    real_open = os.open

    def refusing(path, *arguments, **options):
        if os.fsencode(path).endswith(b"secret"):
            raise PermissionError(13, "Permission denied")
        return real_open(path, *arguments, **options)

    write(tmp_path, {"a": "needle\n", "secret": "needle\n"})
    with monkeypatch.context() as patched:
        patched.setattr(os, "open", refusing)
        Index.build(tmp_path)
    done = run("msgrep", "--no-check", "needle", cwd=tmp_path)
    assert (done.stdout, done.returncode) == (b"a:needle\n", 2)
    assert done.stderr == b"msgrep: secret: not indexed: Permission denied\n"
    assert answer("needle", cwd=tmp_path) == ("a:needle\nsecret:needle\n", 0)
    assert answer("--no-check", "--hidden", "needle", cwd=tmp_path) == ("", 2)


def test_an_open_index_ignores_a_change_of_folder(tmp_path, monkeypatch):
    Index.build(write(tmp_path, {"p/a": "x", "p/b": "x", "q/a": ""}) / "p")
    write(tmp_path, {"p/a": "xxx"})
    monkeypatch.chdir(tmp_path / "p")
    with Index.open() as index:
        one = index.within("b")
        monkeypatch.chdir(tmp_path / "q")
        assert (index.freq("x"), one.freq("x")) == (4, 1)
        write(tmp_path, {"p/b": "xx"})
        one.refresh()
        assert one.freq("x") == 2
        with pytest.raises(InputError, match="no such document"):
            index.within("./b")


def test_a_huge_run_of_white_space_gives_short_rows(tmp_path):
    write(tmp_path, {"a": "x" + " " * 100_000 + "y" + " " * 100_000 + "z"})
    assert answer("-k", "--width", "3", "y", "a", cwd=tmp_path) == ("1       y\n", 0)


def test_the_cure_for_damage_names_the_folder(tmp_path):
    write(tmp_path, {"c/.msgrep": ""})
    assert f"msgrep-index --rebuild {tmp_path}/c\n".encode() in run("msgrep", "x", "c", cwd=tmp_path).stderr
