"""msgrep --repeats, as a user runs it."""

import json

import pytest
from commands import run, write
from terminal import on_terminal

FILES = {"a": "1 größer\nals 2", "b": "x\n3 größer\nals 4", "d/c": "größer!"}
LONGEST, COMMONEST = "2\t12\ta:1\tb:2\t größer\\nals \n", "3\t6\ta:1\tb:2\tgrößer\n"


@pytest.fixture(params=["scanner", "index"])
def repeats(request, tmp_path):
    write(tmp_path, FILES)
    if request.param == "index":
        assert run("msgrep-index", cwd=tmp_path).returncode == 0

    def ask(*argv):
        done = run("msgrep", "--repeats", "--min-length", "5", *argv, cwd=tmp_path)
        return done.stdout.decode(), done.stderr.decode(), done.returncode

    return ask


def test_order_and_bars(repeats):
    assert repeats() == (LONGEST + COMMONEST, "", 0)
    assert repeats("--order", "count", "--top", "0") == (COMMONEST + LONGEST, "", 0)
    assert repeats("--min-count", "3") == (COMMONEST, "", 0)
    assert repeats("d") == ("", "", 1)
    assert repeats("d", "b")[0] == "2\t6\td/c:1\tb:2\tgrößer\n"


def test_a_cut_list_says_so(repeats):
    cut = LONGEST, "msgrep: more repeats follow; --top 0 lists all\n", 0
    assert repeats("--top", "1") == repeats("--limit", "1") == cut
    assert repeats("--top", "2")[1] == ""


def test_json_and_csv(repeats):
    assert json.loads(repeats("--json", "--min-count", "3")[0]) == {
        **{"type": "repeat", "length": 6, "count": 3, "path": "a", "line": 1, "column": 3, "offset": 2},
        **{"second_path": "b", "second_line": 2, "text": "größer"},
    }
    assert repeats("--csv", "--min-count", "3")[0].splitlines() == [
        "length,count,path,line,column,offset,second_path,second_line,text",
        '6,3,"a",1,3,2,"b",2,"größer"',
    ]


def test_a_changed_file_counts_as_it_is_now(repeats, tmp_path):
    write(tmp_path, {"a": "GROSSER!"})
    assert repeats()[0] == "2\t6\tb:2\td/c:1\tgrößer\n"
    assert repeats("-i", "--fold")[0] == "2\t8\ta:1\td/c:1\tGROSSER!\n3\t7\ta:1\tb:2\tGROSSER\n"


def test_standard_input():
    done = run("msgrep", "--repeats", "--min-length", "2", "--label", "in", stdin=b"cocoa\ncola")
    assert done.stdout == b"3\t2\tin:1\tin:1\tco\n"


def test_a_terminal_gets_the_start_of_each_repeat(tmp_path):
    text = "\x1b[2J\n  " + " ".join(map(str, range(99)))
    write(tmp_path, {"a": text, "b": text})
    assert on_terminal("msgrep", "--repeats", cwd=tmp_path, columns=60)[0] == [
        "count  length  first  second  text",
        "    2     293  a:1    b:1     \\x1b[2J 0 1 2 3 4 5 6 7 8 9 1…",
    ]


def test_a_file_under_several_paths_counts_once(repeats):
    assert repeats("d", "d/c", "./d/") == ("", "", 1)
    assert repeats("d/c", "d", "b", "b")[0] == "2\t6\td/c:1\tb:2\tgrößer\n"
    assert repeats(".", "d")[0].replace("./", "") == LONGEST + COMMONEST
