"""The minimal sequential transducer that turns a word form into its lemmas.

Invariant: it reads a form and then ``END_OF_FORM``, and writes the form's lemmas in order with
``SEPARATOR`` between them. So it is a function even where a form has several lemmas, and it can write
something at the end of a form that is the beginning of another.

Cost: that of the prefix form and the minimisation of the trie of the forms.

Source: Breslauer (1995), section 3.1.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from msgrep.automata.automaton import START
from msgrep.automata.errors import AutomatonError
from msgrep.automata.lexicon import END_OF_FORM, SEPARATOR
from msgrep.automata.prefix_form import minimal_transducer
from msgrep.automata.transducer import Transducer

_END = 1


def lemmatiser(pairs: Iterable[tuple[str, str]]) -> Transducer:
    """Compile (form, lemma) pairs. Their order does not change the result."""
    lemmas: defaultdict[str, set[str]] = defaultdict(set)
    for form, lemma in pairs:
        if not form or not lemma or END_OF_FORM in form + lemma or SEPARATOR in form + lemma:
            raise AutomatonError(f"{form!r} or {lemma!r} is empty, or holds a tab or a line break")
        lemmas[form].add(lemma)
    if not lemmas:
        raise AutomatonError("there are no forms to compile")

    # A trie that writes nothing until the form is over.
    edges: list[dict[tuple[str, str], int]] = [{}, {}]
    labels: dict[str, tuple[str, str]] = {}  # shared, to save a tuple on every edge
    for form in sorted(lemmas):
        state = START
        for letter in form:
            state = edges[state].setdefault(labels.setdefault(letter, (letter, "")), len(edges))
            if state == len(edges):
                edges.append({})
        edges[state][END_OF_FORM, SEPARATOR.join(sorted(lemmas[form]))] = _END
    return minimal_transducer(Transducer(edges, {_END}))


def pairs_of(transducer: Transducer) -> Iterator[tuple[str, str]]:
    """The (form, lemma) pairs that a lemmatiser was compiled from."""
    for form, lemmas in transducer.translations():
        for lemma in lemmas.split(SEPARATOR):
            yield form.removesuffix(END_OF_FORM), lemma
