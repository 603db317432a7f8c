"""msgrep --overlap, as a user runs it."""

import gzip
import json
import shlex

import pytest
from commands import run, write
from terminal import on_terminal

FILES = {
    "c/a": b"\xef\xbb\xbfone\r\nthe tide\tturns at noon\r\n",
    "c/b": "the tide\tturns\n=größer als\n",
    "essay": "So,\n«the tide\tturns» and =größer!\n",
}
ROWS = "2\t14\tessay:2\tc/a:2\tthe tide\\tturns\n1\t7\tessay:2\tc/b:2\t=größer\n"
SUMMARY = "2 passages cover 21 of 34 characters (61.7%)"


@pytest.fixture(params=["scanner", "index"])
def overlap(request, tmp_path):
    write(tmp_path, FILES)
    if request.param == "index":
        assert run("msgrep-index", "c", cwd=tmp_path).returncode == 0
    return lambda *argv, **more: run("msgrep", "--min-length", "7", "--overlap", *argv, cwd=tmp_path, **more)


def answer(done):
    return done.stdout.decode(), done.stderr.decode(), done.returncode


def test_rows_json_and_csv(overlap):
    assert answer(overlap("essay", "c")) == (ROWS, f"msgrep: {SUMMARY}\n", 0)
    first, _, last = map(json.loads, overlap("essay", "--json", "c").stdout.splitlines())
    assert first == {
        **{"type": "passage", "source": "essay", "source_line": 2, "start": 5, "length": 14, "count": 2},
        **{"path": "c/a", "line": 2, "column": 1, "offset": 8, "text": "the tide\tturns"},
    }
    assert last == {"type": "coverage", "passages": 2, "length": 34, "covered": 21, "share": 21 / 34}
    assert overlap("essay", "--csv", "c").stdout.decode().splitlines()[::2] == [
        "source,source_line,start,length,count,path,line,column,offset,text",
        '"essay",2,25,7,1,"c/b",2,1,15,"\'=größer"',
    ]


def test_paths_globs_and_a_limit(overlap):
    assert overlap("essay", "c/b", "c/a").stdout.decode() == ROWS.replace("c/a:2", "c/b:1")
    assert overlap("essay", "--include", "a", "c").stdout == b"1\t14\tessay:2\tc/a:2\tthe tide\\tturns\n"
    out, err, _ = answer(overlap("essay", "--limit", "1", "c"))
    assert (out, err) == (ROWS.splitlines(True)[0], f"msgrep: 1 of 2 passages\nmsgrep: {SUMMARY}\n")


def test_a_packed_pipe_in_another_encoding_matches_loosely(overlap):
    piped = gzip.compress("THE TIDE\r\n  turns at".encode("utf-16"))
    done = overlap("-", "-i", "--any-space", "c", stdin=piped)
    assert done.stdout == b"1\t19\t(standard input):1\tc/a:2\tTHE TIDE\\n  turns at\n"


def test_nothing_shared(overlap):
    assert answer(overlap("-", "c", stdin=b"")) == (
        "",
        "msgrep: 0 passages cover 0 of 0 characters (0.0%)\n",
        1,
    )


def test_records_are_texts_of_their_own(tmp_path):
    write(
        tmp_path,
        {"t.jsonl": '{"q":"abc"}\n{"q":"x"}\n{"q":"-def"}\n', "c.jsonl": '{"q":"abc"}\n{"q":"def"}\n'},
    )
    done = run(
        "msgrep",
        "--overlap",
        "t.jsonl",
        "--jsonl-field",
        "q",
        "--min-length",
        "2",
        "--json",
        "c.jsonl",
        cwd=tmp_path,
    )
    *rows, last = map(json.loads, done.stdout.splitlines())
    assert [(row["source"], row["start"], row["path"]) for row in rows] == [
        ("t.jsonl#1", 0, "c.jsonl#1"),
        ("t.jsonl#3", 1, "c.jsonl#2"),
    ]
    assert (last["covered"], last["length"]) == (6, 8)


def test_a_text_that_lies_in_the_corpus_is_pointed_out(overlap):
    assert b"c/b is itself in the corpus" in overlap("c/b", "c").stderr


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        (["missing", "."], "missing: No such file"),
        ([".", "."], "this is a folder"),
        (["", "."], "names no file"),
        (["-", "-"], "both the text and the corpus"),
        (["cut.gz", "."], "cut.gz: "),
        (["cut.gz", "-w", "."], "has no meaning with --overlap"),
    ],
)
def test_errors(tmp_path, argv, message):
    write(tmp_path, {"cut.gz": gzip.compress(b"some text")[:-9]})
    out, err, status = answer(run("msgrep", "--overlap", *argv, cwd=tmp_path))
    assert (out, status, err.count("\n")) == ("", 2, 1)
    assert message in err


def test_a_terminal_shows_the_text_marked(tmp_path):
    write(tmp_path, {"c/a": "red\nfox \x1b[2J", "essay": "1\n2\n3\n4\n5\na red\nfox \x1b[2J ran\n"})
    argv = "msgrep", "--overlap", "essay", "--min-length", "5", "c"
    assert on_terminal(*argv, cwd=tmp_path, env={"NO_COLOR": "1"})[0] == [
        "essay",
        "⋮",
        *("3  3", "4  4", "5  5"),
        "6  a ⟦red",
        "7  fox \\x1b[2J⟧ ran",
        "",
        "count  length  from     first  text",
        "    1      12  essay:6  c/a:1  red fox \\x1b[2J",
        "1 passage covers 12 of 29 characters (41.3%)",
    ]
    assert b"a \x1b[01;31mred\x1b[m" in on_terminal(*argv, cwd=tmp_path)[1]


RECORD = "größer als\n«die Flut»"


def records(field, *texts):
    return "".join(json.dumps({field: text}) + "\n" for text in texts)


@pytest.fixture
def against_records(tmp_path):
    files = {"train/a.jsonl": records("text", RECORD), "same.jsonl": records("text", "other", RECORD)}
    write(tmp_path, {**files, "own.jsonl": records("question", RECORD), "old": RECORD.encode("mac-roman")})
    assert (
        run("msgrep-index", "--jsonl-field=text", "--encoding=mac-roman", "train", cwd=tmp_path).returncode
        == 0
    )
    return lambda *argv, **more: run(
        "msgrep", "--min-length=20", "--overlap", *argv, "train", cwd=tmp_path, **more
    )


def test_the_text_is_read_as_the_index_was(against_records):
    for argv, source in (
        (["same.jsonl"], "same.jsonl#2"),
        (["old"], "old"),
        (["own.jsonl", "--overlap-field=question"], "own.jsonl#1"),
    ):
        done = against_records(*argv)
        assert done.stdout.decode().startswith(f"1\t21\t{source}:1\ttrain/a.jsonl#1:1\t")
        assert b"JSON" not in done.stderr
    assert against_records("-", stdin=RECORD.encode()).returncode == 0
    done = against_records("own.jsonl")
    assert done.returncode == 2
    assert b"no field 'text'; --overlap-field" in done.stderr


def test_raw_records_on_either_side_are_pointed_out(against_records):
    piped = against_records("-", stdin=records("text", RECORD).encode()).stderr
    assert b"(standard input) looks like JSON Lines" in piped
    scanned = against_records("own.jsonl", "--overlap-field=question", "--no-index").stderr
    assert b"train/a.jsonl looks like JSON Lines" in scanned


@pytest.mark.parametrize("indexed", [False, True])
@pytest.mark.parametrize("paths", [["c"], ["c/t[1].jsonl", "c/d"]])
def test_the_hint_leaves_out_just_the_text_itself(tmp_path, indexed, paths):
    write(tmp_path, {"c/t[1].jsonl": records("q", RECORD, "x" * 30), "c/d/t[1].jsonl": records("q", RECORD)})
    if indexed:
        assert run("msgrep-index", "--jsonl-field=q", "c", cwd=tmp_path).returncode == 0
    argv = "msgrep", "--overlap", "c/t[1].jsonl", "--jsonl-field=q", "--min-length=20", *paths
    hint = run(*argv, cwd=tmp_path).stderr.decode().partition("is itself in the corpus; ")[2]
    done = run(*argv, shlex.split(hint)[0], cwd=tmp_path)
    assert [row.split(b"\t")[::3] for row in done.stdout.splitlines()] == [[b"1", b"c/d/t[1].jsonl#1:1"]]
    assert b"itself" not in done.stderr
