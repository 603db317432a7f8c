"""The saved transducer: its answers, its bytes, and what damage does."""

import contextlib
import struct
import zlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msgrep.automata.errors import AutomatonError
from msgrep.automata.lemmatiser import lemmatiser
from msgrep.automata.lexicon import Lexicon, pack

FIXTURE = Path(__file__).with_name("format-1.lemmas")
FIXTURE_PAIRS = [("goes", "go"), ("saw", "saw"), ("saw", "see"), ("went", "go"), ("Häuser", "Haus")]
FOLD = str.maketrans("Aẞſ", "aßs")

words = st.text("aAsſßẞ", min_size=1, max_size=3)


def packed(pairs):
    return pack(lemmatiser(pairs), pairs)


@given(st.lists(st.tuples(words, words), min_size=1, max_size=20), words, st.booleans())
def test_look_ups_equal_a_pass_over_the_list(pairs, other, ignore_case):
    def same(x, y):
        return x.translate(FOLD) == y.translate(FOLD) if ignore_case else x == y

    lexicon = Lexicon(packed(pairs))
    assert sorted(lexicon.pairs()) == sorted(set(pairs))
    for word in {other, "", *(word for pair in pairs for word in pair)}:
        assert lexicon.lemmas(word, ignore_case) == {lemma for form, lemma in pairs if same(form, word)}
        assert lexicon.forms(word, ignore_case) == {
            lemma: sorted({a for a, b in pairs if b == lemma}) for _, lemma in pairs if same(lemma, word)
        }


def test_the_example_of_the_manual():
    numbers = [4, 3, 1, 0, 1, 2, 3, 3, ord("i"), ord("s"), 10, 1, 2, 3, 0, 2, 2, 2, 2, 7]
    body = struct.pack("<20I", *numbers) + b"bebe\tis"
    assert packed([("is", "be")]) == b"\x89MSGLEM\n" + struct.pack("<2I", 1, zlib.crc32(body)) + body


def test_a_file_of_format_1_is_still_read():
    lexicon = Lexicon(FIXTURE.read_bytes())
    assert sorted(lexicon.pairs()) == sorted(FIXTURE_PAIRS)
    assert lexicon.lemmas("saw") == {"saw", "see"}
    assert lexicon.lemmas("HÄUSER", ignore_case=True) == {"Haus"}
    assert lexicon.forms("go") == {"go": ["goes", "went"]}


def test_every_changed_or_missing_byte_is_noticed():
    data = packed(FIXTURE_PAIRS)
    for at in range(len(data)):
        for damaged in data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]:
            with pytest.raises(AutomatonError):
                Lexicon(damaged)


def test_a_newer_format_is_named():
    data = packed(FIXTURE_PAIRS)
    with pytest.raises(AutomatonError, match="has format 2, and this msgrep reads 1"):
        Lexicon(data[:8] + b"\2" + data[9:])


@pytest.mark.parametrize("value", [0, 0x80, 0xFF])
def test_nonsense_under_a_right_checksum_raises_no_other_error(value):
    data = packed(FIXTURE_PAIRS)
    refused = 0
    for at in range(16, len(data)):
        body = data[16:at] + bytes([value]) + data[at + 1 :]
        refused += 1
        with contextlib.suppress(AutomatonError):
            lexicon = Lexicon(data[:12] + struct.pack("<I", zlib.crc32(body)) + body)
            for form, lemma in lexicon.pairs():
                lexicon.lemmas(form), lexicon.lemmas(form, ignore_case=True), lexicon.forms(lemma)
            refused -= 1
    assert refused
