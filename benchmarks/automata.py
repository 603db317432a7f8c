"""msgrep-compare on the two Testaments, and a lemma list of 100,000 forms."""

from __future__ import annotations

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

from benchmarks.harness import WORK, Row, agree, corpus, index_of, medians, output

FORMS = 100_000
_IRREGULAR = {"goeth": "go", "went": "go", "gone": "go"}
_ENDINGS = ("s", "es", "ed", "ing", "ly", "ness", "er", "est")


def run() -> list[Row]:
    folder = WORK / "automata"
    folder.mkdir(parents=True, exist_ok=True)
    return [_compare(folder), *_lemmas(folder)]


def _compare(folder: Path) -> Row:
    old, start, new = (corpus("bible") / "kjv.txt").read_text(encoding="utf-8").partition("\nMatthew 1\n")
    testaments = {folder / "old.txt": old, folder / "new.txt": start + new}
    for path, text in testaments.items():
        path.write_text(text, encoding="utf-8")
    command = ["msgrep-compare", *testaments, "-n", "2", "--op", "either"]

    a, b = (Counter(map(" ".join, pairwise(re.findall(r"\w+", text)))) for text in testaments.values())
    rows = sorted(line.split("\t")[:3] for line in output(command).decode().splitlines())
    agree("word pairs", rows, sorted([pair, str(a[pair]), str(b[pair])] for pair in a + b))
    [taken] = medians(command, runs=3, warm_up=False)
    note = f"all {len(rows):,} pairs listed"
    return Row("Compare the Old and New Testaments by word pairs", taken, "s", at_most=5, note=note)


def _lemma_list() -> dict[str, str]:
    """GCIDE's commonest words, each with the lemma that taking off a regular ending gives."""
    text = (corpus("gcide") / "gcide.txt").read_bytes().lower()
    words = [word.decode() for word, _ in Counter(re.findall(rb"[a-z]+", text)).most_common(FORMS)]
    known = set(words)
    lemmas = dict(_IRREGULAR)
    for word in words:
        stems = (word.removesuffix(ending) for ending in _ENDINGS if word.endswith(ending))
        if len(lemmas) < FORMS:
            lemmas.setdefault(word, next((stem for stem in stems if stem in known), word))
    return lemmas


def _lemmas(folder: Path) -> list[Row]:
    lemmas = _lemma_list()
    listed, saved = folder / "lemmas.tsv", folder / "lemmas.saved"
    listed.write_text("".join(f"{form}\t{lemma}\n" for form, lemma in lemmas.items()), encoding="utf-8")
    [compiling] = medians(["msgrep-automaton", "transducer", listed, "-o", saved], runs=3, warm_up=False)

    search = ["msgrep", "--index", index_of("bible"), "-n", corpus("bible"), "-e"]
    by_lemma = [*search, "go", "--lemmas", saved]
    forms = "\n".join(form for form, lemma in lemmas.items() if lemma == "go")
    agree("the forms of go", output(by_lemma), output(["grep", "-rnwF", forms, corpus("bible")]))
    with_lemmas, plain = medians(by_lemma, [*search, "go", "-w"])
    return [
        Row(f"Compile a lemma list of {len(lemmas):,} forms", compiling, "s", at_most=30),
        Row(
            "Search the Bible for go with the saved transducer, against a plain search",
            with_lemmas / plain,
            "times",
            at_most=2,
            note=f"{with_lemmas * 1000:.0f} ms and {plain * 1000:.0f} ms",
        ),
    ]
