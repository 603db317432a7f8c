"""The msgrep command. Each option is declared here once; help, man page and completion come from it."""

from __future__ import annotations

from functools import partial
from typing import Any

import click

from msgrep.cli.common import FOUND, NOT_FOUND, TROUBLE, Option, index_option, run
from msgrep.cli.grep_syntax import GrepCommand

_matching = partial(click.option, cls=Option, section="What matches")
_lines = partial(click.option, cls=Option, section="Lines, as grep prints them")
_context = partial(click.option, cls=Option, section="Counts and concordances")
_suggest = partial(click.option, cls=Option, section="What stands beside a pattern")
_whole = partial(click.option, cls=Option, section="Shared and repeated passages")
_files = partial(click.option, cls=Option, section="Which files")
_output = partial(click.option, cls=Option, section="Output")
_COUNT, _POSITIVE = click.IntRange(0), click.IntRange(1)
_FILE = click.Path(readable=False, allow_dash=True)


@click.command(
    "msgrep",
    cls=GrepCommand,
    options_metavar="[OPTIONS] PATTERN",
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
@click.argument("operands", nargs=-1, metavar="[PATH]...", type=_FILE)
@_matching("-e", "--regexp", multiple=True, metavar="PATTERN", help="A pattern. May be repeated.")
@_matching(
    "-f",
    "--file",
    multiple=True,
    type=_FILE,
    metavar="FILE",
    help="Patterns, one a line. - is standard input.",
)
@_matching("-F", "--fixed-strings", is_flag=True, help="Patterns are plain strings. The default.")
@_matching("-E", "--extended-regexp", is_flag=True, help="Patterns are grep's extended regular expressions.")
@_matching("-i", "--ignore-case/--no-ignore-case", help="Ignore case, in any script.")
@_matching("-w", "--word-regexp", is_flag=True, help="Match only whole words.")
@_matching("-x", "--line-regexp", is_flag=True, help="Match only whole lines.")
@_matching("--multiline", is_flag=True, help="A newline in a pattern is part of it.")
@_matching("--any-space", is_flag=True, help="White space matches any run of white space, line breaks too.")
@_matching("--fold", is_flag=True, help="Ignore accents, ligatures, ß and typographic quotes and dashes.")
@_matching("--fuzzy", type=_COUNT, metavar="K", help="Allow K inserted, deleted or replaced characters.")
@_matching("--lemmas", type=_FILE, metavar="FILE", help="Each word matches all the forms of its lemma.")
@_lines("-v", "--invert-match", is_flag=True, help="Select the lines that do not match.")
@_lines("-c", "--count", is_flag=True, help="Print each file's number of selected lines.")
@_lines("-l", "--files-with-matches", is_flag=True, help="Print the names of files with a selected line.")
@_lines("-L", "--files-without-match", is_flag=True, help="Print the names of files with none.")
@_lines("-o", "--only-matching", is_flag=True, help="Print only the matching parts.")
@_lines("-n", "--line-number", is_flag=True, help="Print line numbers.")
@_lines("-b", "--byte-offset", is_flag=True, help="Print byte offsets.")
@_lines("-H", "--with-filename", is_flag=True, help="Print file names, even for one file.")
@_lines("-h", "--no-filename", is_flag=True, help="Print no file names.")
@_lines("-Z", "--null", is_flag=True, help="End each file name with a NUL byte.")
@_lines("-m", "--max-count", type=int, metavar="N", help="Leave a file after N selected lines.")
@_lines("-A", "--after-context", type=_COUNT, metavar="N", help="Print N lines after each.")
@_lines("-B", "--before-context", type=_COUNT, metavar="N", help="Print N lines before each.")
@_lines("-C", "--context", type=_COUNT, metavar="N", help="Print N lines before and after each. Also -N.")
@_context("--freq", is_flag=True, help="Count occurrences, overlapping ones too.")
@_context("--scheduler", metavar="ADDRESS", help="Spread --freq -f over the workers of a Dask cluster.")
@_context("--variants", is_flag=True, help="List the spellings found, with counts.")
@_context("-k", "--kwic", is_flag=True, help="Print a concordance.")
@_context("--width", type=_COUNT, metavar="N", help="Characters a side. Default: fit the terminal, else 40.")
@_context("--sort", type=click.Choice(["place", "left", "right"]), help="Default: place.")
@_context("--limit", type=_COUNT, metavar="N", help="Stop after N rows.")
@_context("--sample", type=_COUNT, metavar="N", help="List N occurrences, chosen at random.")
@_context("--seed", type=int, metavar="S", help="Make the sample repeatable.")
@_suggest("--suggest", type=click.Choice(["left", "right", "both"]), help="List extensions, with counts.")
@_suggest(
    "--by",
    type=click.Choice(["word", "char", "edge"]),
    help="The step. edge: as far as all agree. Default: word.",
)
@_suggest("--top", type=_COUNT, metavar="N", help="How many to list. 0 is all. Default: 10.")
@_suggest("--depth", type=_POSITIVE, metavar="N", help="Extend each extension, N levels deep.")
@_suggest("--collocates", is_flag=True, help="List nearby words, with counts, log-likelihood and MI.")
@_suggest("--span", type=_POSITIVE, metavar="N", help="How many words a side are near. Default: 4.")
@_whole(
    "--overlap",
    type=_FILE,
    metavar="FILE",
    help="In place of PATTERN: FILE's passages that the corpus holds.",
)
@_whole("--repeats", is_flag=True, help="In place of PATTERN: the corpus's maximal repeats.")
@_whole("--min-length", type=_POSITIVE, metavar="N", help="The fewest characters in a passage. Default: 50.")
@_whole(
    "--min-count", type=click.IntRange(2), metavar="N", help="The fewest occurrences of a repeat. Default: 2."
)
@_whole(
    "--order",
    type=click.Choice(["length", "count"]),
    help="Longest or commonest repeats first. Default: length.",
)
@_files("-r", "--recursive", is_flag=True, help="With no PATH, search . and never standard input.")
@_files("-R", "--dereference-recursive", is_flag=True, help="As -r, and follow links.")
@_files("--include", multiple=True, metavar="GLOB", help="Search only files that match.")
@_files("--exclude", multiple=True, metavar="GLOB", help="Skip files that match.")
@_files("--exclude-dir", multiple=True, metavar="GLOB", help="Skip folders that match.")
@_files("--hidden", is_flag=True, help="Also scan the hidden files that an index leaves out.")
@_files("-a", "--text", is_flag=True, help="Search binary files as text.")
@_files("-I", "skip_binary", is_flag=True, help="Skip binary files without a word.")
@_files(
    "--encoding", metavar="NAME", help="For scanned files that are not UTF-8 and have no byte-order mark."
)
@_files("--jsonl-field", metavar="NAME", help="Search this field of each JSON Lines record.")
@index_option("Which files")
@_files("--no-check", is_flag=True, help="Trust the index, and do not look at the files.")
@_files("--no-index", is_flag=True, help="Scan the files, whatever index there is.")
@_output("--json", is_flag=True, help="Print JSON Lines. Alone, it lists the occurrences.")
@_output("--csv", is_flag=True, help="Print CSV with a header. Alone, it lists the occurrences.")
@_output("-q", "--quiet", "--silent", is_flag=True, help="Print nothing, and stop at the first match.")
@_output("-s", "--no-messages", is_flag=True, help="Say nothing of files that cannot be read.")
@_output(
    "--color", "--colour", type=click.Choice(["auto", "always", "never"], case_sensitive=False), default="auto",
    metavar="WHEN", help="As --color=always or --color=never. Default: auto, which heeds NO_COLOR.",
)  # fmt: skip
@_output("--label", metavar="NAME", help="The name of standard input.")
@_output("--line-buffered", is_flag=True, help="Write each line at once.")
@click.pass_context
def command(ctx: click.Context, /, **values: Any) -> int:
    """Find every occurrence of PATTERN in the files under each PATH, as grep -rF does.

    The nearest .msgrep index at or above a PATH answers for it; msgrep-index builds one. Whatever no index
    covers is scanned. With no PATH, msgrep reads standard input if that is a pipe or a file, and otherwise
    searches the current folder.
    """
    from msgrep.cli.request import Request
    from msgrep.cli.views import answer

    return answer(Request(ctx, values))


def main() -> None:
    run(command)
