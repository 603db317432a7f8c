"""The click declaration of msgrep, which gives its help, its manual page and its completion."""

from __future__ import annotations

import click

from msgrep.cli.common import Command, Option
from msgrep.cli.process import FOUND, NOT_FOUND, TROUBLE
from msgrep.cli.search_flags import SECTIONS, Flag


def _option(flag: Flag, section: str) -> Option:
    kind = click.Choice(flag.choices) if flag.choices else click.Path() if flag.metavar == "FILE" else None
    return Option(
        [*flag.spellings, flag.name],
        section=section,
        help=flag.help,
        metavar=flag.metavar or None,
        type=kind,
        is_flag=not flag.takes_value,
        multiple=flag.repeats,
    )


@click.command(
    "msgrep",
    cls=Command,
    options_metavar="[OPTIONS] PATTERN",
    params=[
        _option(flag, section)
        for section, flags in SECTIONS.items()
        if section != "Options"
        for flag in flags
    ],
    examples=(
        ("msgrep -n 'the old' corpus", "matching lines, as grep -rF prints them"),
        ("msgrep -k --sort left 'the old' corpus", "a concordance, sorted by the words before"),
        ("msgrep --suggest both 'the old' corpus", "the commonest words on each side"),
        ("msgrep --freq -i -f phrases.txt corpus", "a count for each phrase of a list"),
        ("msgrep --fuzzy 1 --variants harbour corpus", "near spellings, with counts"),
        ("msgrep --overlap essay.txt corpus", "the passages of a text that the corpus holds"),
    ),
    statuses=((FOUND, "Something was found."), (NOT_FOUND, "Nothing was found."), (TROUBLE, "An error.")),
)
@click.argument("operands", nargs=-1, metavar="[PATH]...", type=click.Path())
def command() -> None:
    """Find every occurrence of PATTERN in the files under each PATH, as grep -rF does.

    The nearest .msgrep index at or above a PATH answers for it; msgrep-index builds one. Whatever no index
    covers is scanned. With no PATH, msgrep reads standard input if that is a pipe or a file, and otherwise
    searches the current folder.
    """
