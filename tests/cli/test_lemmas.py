"""msgrep --lemmas in every view: from a list and from a saved transducer, indexed and scanned."""

import json

import pytest
from commands import run, write

TEXT = "we go home\nthey went home\nhe has gone away\nWent home, ago\nshe saw it\nI see a gong\nhe sawed it\n"
LIST = "go -> goes, went, gone\nsaw\tsee\nsawed\tsaw\nhome -> homes\n"


@pytest.fixture(scope="module", params=["list-scanned", "saved-indexed"])
def search(request, tmp_path_factory):
    folder = write(tmp_path_factory.mktemp("lemmas"), {"c/a": TEXT, "list": LIST})
    name, _, source = request.param.partition("-")
    if source == "indexed":
        assert run("msgrep-index", "c", cwd=folder).returncode == 0
        assert run("msgrep-automaton", "transducer", "list", "-o", "saved", cwd=folder).returncode == 0

    def lines(*arguments):
        done = run("msgrep", "--lemmas", name, *arguments, "c", cwd=folder)
        assert (done.returncode, done.stderr) == (0, b"")
        return done.stdout.decode().splitlines()

    return lines


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        (["go"], ["go", "went", "gone"]),
        (["gone"], ["go", "went", "gone"]),
        (["-i", "GO"], ["go", "went", "gone", "Went"]),
        (["goes homes"], ["go home", "went home"]),
        (["saw"], ["saw", "see", "sawed"]),
        (["see"], ["saw", "see"]),
        (["gong"], ["gong"]),
    ],
)
def test_a_word_finds_all_forms_of_all_its_lemmas(search, arguments, wanted):
    assert search("-ohw", *arguments) == wanted


def test_lines_counts_and_records(search):
    assert search("-wn", "go") == ["c/a:1:we go home", "c/a:2:they went home", "c/a:3:he has gone away"]
    assert search("-w", "--freq", "-e", "go", "-e", "see") == ["3\tgo", "2\tsee"]
    assert [json.loads(line)["match"] for line in search("-w", "--json", "go")] == ["go", "went", "gone"]


def test_concordance_and_suggestions(search):
    rows = search("-wk", "--width", "5", "go")
    assert [form in row for form, row in zip([" go ", " went ", " gone "], rows, strict=True)] == [True] * 3
    assert search("-w", "--suggest", "right", "go") == ["2\tright\t home", "1\tright\t away"]


def test_collocates_are_grouped_by_lemma(search):
    rows = map(json.loads, search("-w", "--collocates", "--span", "1", "--json", "home"))
    counts = {row["word"]: row["count"] for row in rows}
    assert counts["go"] == 2
    assert "went" not in counts


def test_a_malformed_line_is_named(tmp_path):
    write(tmp_path, {"a": TEXT, "list": LIST + "gone go\n"})
    done = run("msgrep", "--lemmas", "list", "go", "a", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, b"")
    assert done.stderr.startswith(b"msgrep: list: line 5: expected")


@pytest.mark.parametrize("saved", [False, True])
@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [
        (["give up"], ["gave up", "given up"]),
        (["-i", "ICE CREAM"], ["ice creams", "Ice cream"]),
        (["--any-space", "gave  up ice cream"], ["gave up ice creams"]),
        (["ice cream cone"], ["ice cream cones"]),
        (["gave"], ["gave"]),
    ],
)
def test_entries_of_several_words(tmp_path, saved, arguments, wanted):
    entries = "give up -> gave up\ngive -> given\nice cream -> ice creams\ncream cone -> cream cones\n"
    cones = "ice cream cones\n" * ("cone" in arguments[0])
    write(tmp_path, {"list": entries, "a": "gave up ice creams\ngiven up Ice cream\n" + cones})
    if saved:
        assert run("msgrep-automaton", "transducer", "list", "-o", "saved", cwd=tmp_path).returncode == 0
    done = run("msgrep", "--lemmas", "saved" if saved else "list", "-o", *arguments, "a", cwd=tmp_path)
    assert done.stdout.decode().splitlines() == wanted
