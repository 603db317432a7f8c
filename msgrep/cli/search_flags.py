"""The options of msgrep, each declared once. Parsing, help, the manual page and completion all come from here."""

from __future__ import annotations

ANY = -(1 << 63)


class Flag:
    """It takes a value if it has a `metavar` or `choices`, and that is a whole number if it has a `least`."""

    __slots__ = ("choices", "help", "least", "metavar", "name", "repeats", "spellings")

    def __init__(
        self,
        spellings: str,
        help: str,
        metavar: str = "",
        *,
        least: int | None = None,
        choices: tuple[str, ...] = (),
        repeats: bool = False,
        name: str = "",
    ) -> None:
        self.spellings = spellings.split()
        self.name = name or spellings.partition("--")[2].split()[0].replace("-", "_")
        self.help = help
        self.metavar = metavar
        self.least = least
        self.choices = choices
        self.repeats = repeats

    @property
    def takes_value(self) -> bool:
        return bool(self.metavar or self.choices)


SECTIONS = {
    "What matches": (
        Flag("-e --regexp", "A pattern. May be repeated.", "PATTERN", repeats=True),
        Flag("-f --file", "Patterns, one a line. - is standard input.", "FILE", repeats=True),
        Flag("-F --fixed-strings", "Patterns are plain strings. The default."),
        Flag("-E --extended-regexp", "Patterns are grep's extended regular expressions."),
        Flag("-i --ignore-case", "Ignore case, in any script."),
        Flag("--no-ignore-case", "Undo an earlier -i."),
        Flag("-w --word-regexp", "Match only whole words."),
        Flag("-x --line-regexp", "Match only whole lines."),
        Flag("--multiline", "A newline in a pattern is part of it."),
        Flag("--any-space", "White space matches any run of white space, line breaks too."),
        Flag("--fold", "Ignore accents, ligatures, ß and typographic quotes and dashes."),
        Flag("--fuzzy", "Allow K inserted, deleted or replaced characters.", "K", least=0),
        Flag("--lemmas", "Each word matches all the forms of its lemma.", "FILE"),
    ),
    "Lines, as grep prints them": (
        Flag("-v --invert-match", "Select the lines that do not match."),
        Flag("-c --count", "Print each file's number of selected lines."),
        Flag("-l --files-with-matches", "Print the names of files with a selected line."),
        Flag("-L --files-without-match", "Print the names of files with none."),
        Flag("-o --only-matching", "Print only the matching parts."),
        Flag("-n --line-number", "Print line numbers."),
        Flag("-b --byte-offset", "Print byte offsets."),
        Flag("-H --with-filename", "Print file names, even for one file."),
        Flag("-h --no-filename", "Print no file names."),
        Flag("-Z --null", "End each file name with a NUL byte."),
        Flag("-m --max-count", "Leave a file after N selected lines.", "N", least=ANY),
        Flag("-A --after-context", "Print N lines after each.", "N", least=0),
        Flag("-B --before-context", "Print N lines before each.", "N", least=0),
        Flag("-C --context", "Print N lines before and after each. Also -N.", "N", least=0),
    ),
    "Counts and concordances": (
        Flag("--freq", "Count occurrences, overlapping ones too."),
        Flag("--scheduler", "Spread --freq -f over the workers of a Dask cluster.", "ADDRESS"),
        Flag("--variants", "List the spellings found, with counts."),
        Flag("-k --kwic", "Print a concordance."),
        Flag("--width", "Characters a side. Default: fit the terminal, else 40.", "N", least=0),
        Flag("--sort", "Default: place.", choices=("place", "left", "right")),
        Flag("--limit", "Stop after N rows.", "N", least=0),
        Flag("--sample", "List N occurrences, chosen at random.", "N", least=0),
        Flag("--seed", "Make the sample repeatable.", "S", least=ANY),
    ),
    "What stands beside a pattern": (
        Flag("--suggest", "List extensions, with counts.", choices=("left", "right", "both")),
        Flag("--by", "The step. edge: as far as all agree. Default: word.", choices=("word", "char", "edge")),
        Flag("--top", "How many to list. 0 is all. Default: 10.", "N", least=0),
        Flag("--depth", "Extend each extension, N levels deep.", "N", least=1),
        Flag("--collocates", "List nearby words, with counts, log-likelihood and MI."),
        Flag("--span", "How many words a side are near. Default: 4.", "N", least=1),
    ),
    "Shared and repeated passages": (
        Flag("--overlap", "In place of PATTERN: FILE's passages that the corpus holds.", "FILE"),
        Flag("--overlap-field", "The field of FILE's JSON Lines records. Default: the corpus's.", "NAME"),
        Flag("--repeats", "In place of PATTERN: the corpus's maximal repeats."),
        Flag("--min-length", "The fewest characters in a passage. Default: 50.", "N", least=1),
        Flag("--min-count", "The fewest occurrences of a repeat. Default: 2.", "N", least=2),
        Flag("--order", "Longest or commonest repeats first. Default: length.", choices=("length", "count")),
    ),
    "Which files": (
        Flag("-r --recursive", "With no PATH, search . and never standard input."),
        Flag("-R --dereference-recursive", "As -r, and follow links."),
        Flag("--include", "Search only files that match.", "GLOB", repeats=True),
        Flag("--exclude", "Skip files that match.", "GLOB", repeats=True),
        Flag("--exclude-dir", "Skip folders that match.", "GLOB", repeats=True),
        Flag("--hidden", "Also scan the hidden files that an index leaves out."),
        Flag("-a --text", "Search binary files as text."),
        Flag("-I", "Skip binary files without a word.", name="skip_binary"),
        Flag("--encoding", "For scanned files that are not UTF-8 and have no byte-order mark.", "NAME"),
        Flag("--jsonl-field", "Search this field of each JSON Lines record.", "NAME"),
        Flag("--index", "Use this index file in place of .msgrep. Also MSGREP_INDEX.", "FILE"),
        Flag("--no-check", "Trust the index, and do not look at the files."),
        Flag("--no-index", "Scan the files, whatever index there is."),
    ),
    "Output": (
        Flag("--json", "Print JSON Lines. Alone, it lists the occurrences."),
        Flag("--csv", "Print CSV with a header. Alone, it lists the occurrences."),
        Flag("-q --quiet --silent", "Print nothing, and stop at the first match."),
        Flag("-s --no-messages", "Say nothing of files that cannot be read."),
        Flag(
            "--color --colour",
            "As --color=always or --color=never. Default: auto, which heeds NO_COLOR.",
            "WHEN",
            choices=("auto", "always", "never"),
        ),
        Flag("--label", "The name of standard input.", "NAME"),
        Flag("--line-buffered", "Write each line at once."),
    ),
    "Options": (
        Flag("-V --version", "Show the version and exit."),
        Flag("--help", "Show this message and exit."),
    ),
}
FLAGS = {flag.name: flag for flags in SECTIONS.values() for flag in flags}
