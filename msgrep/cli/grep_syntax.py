"""Reads a command line by grep's rules, and hands it to click with every option spelled out.

Click alone knows no abbreviations, no -NUM and no --color[=WHEN], and forgets in which order options came.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from msgrep.cli.common import Command

if TYPE_CHECKING:
    from collections.abc import Iterator

_LACKING = {
    "-G": "use -F or -E", "--basic-regexp": "use -F or -E", "-P": "use -E", "--perl-regexp": "use -E",
    "-z": "see --multiline", "--null-data": "see --multiline", "--binary-files": "use -a or -I",
    "-d": "folders are always searched", "--directories": "folders are always searched",
    "--exclude-from": "use --exclude", "-y": "use -i",
    **dict.fromkeys(("-D", "--devices", "-T", "--initial-tab", "-U", "--binary", "-u", "--unix-byte-offsets"), ""),
    **dict.fromkeys(("--group-separator", "--no-group-separator"), ""),
}  # fmt: skip
_WITHOUT_VALUE = {"--color": "auto", "--colour": "auto"}
# grep's other words for --color=WHEN.
_WHEN = {"yes": "always", "force": "always", "no": "never", "none": "never", "tty": "auto", "if-tty": "auto"}


class GrepCommand(Command):
    """Leaves the options in `ctx.meta["given"]`, in order, as (parameter's name, value or None)."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if ctx.resilient_parsing:  # The shell is completing half a line.
            return super().parse_args(ctx, args)
        options = {
            name: parameter
            for parameter in self.get_params(ctx)
            if isinstance(parameter, click.Option)
            for name in (*parameter.opts, *parameter.secondary_opts)
        }
        spelled: list[str] = []
        operands: list[str] = []
        given = ctx.meta["given"] = []
        rest = iter(args)
        for argument in rest:
            if argument == "--":
                operands += rest
            elif argument == "-" or not argument.startswith("-"):
                operands.append(argument)
            else:
                read = _read_long if argument.startswith("--") else _read_cluster
                for name, value in read(argument, rest, options):
                    spelled += [name] if value is None else [name, value]
                    given.append((options[name].name, value))
        return super().parse_args(ctx, [*spelled, "--", *operands])


def _read_long(
    argument: str, rest: Iterator[str], options: dict[str, click.Option]
) -> Iterator[tuple[str, str | None]]:
    name, equals, value = argument.partition("=")
    if name not in options and name not in _LACKING:
        longer = {options[other].name: other for other in options if other.startswith(name)}
        if len(longer) > 1:
            raise click.UsageError(f"option {name} is ambiguous: {', '.join(sorted(longer.values()))}")
        name = next(iter(longer.values()), name)
    if name in _WITHOUT_VALUE:
        yield name, _WHEN.get(value.lower(), value) if equals else _WITHOUT_VALUE[name]
    elif not _option(name, options).is_flag:
        yield name, value if equals else _next_value(name, rest)
    elif equals:
        raise click.UsageError(f"option {name} takes no value")
    else:
        yield name, None


def _read_cluster(
    argument: str, rest: Iterator[str], options: dict[str, click.Option]
) -> Iterator[tuple[str, str | None]]:
    letters = argument[1:]
    while letters:
        digits = len(letters) - len(letters.lstrip("0123456789"))
        name, letters = "-" + letters[: digits or 1], letters[digits or 1 :]
        if digits:
            yield "-C", name[1:]
        elif _option(name, options).is_flag:
            yield name, None
        else:
            yield name, letters or _next_value(name, rest)
            return


def _option(name: str, options: dict[str, click.Option]) -> click.Option:
    if name in _LACKING:
        raise click.UsageError(
            "; ".join(filter(None, (f"grep's option {name} is not supported", _LACKING[name])))
        )
    if name not in options:
        raise click.NoSuchOption(name, possibilities=_similar(name, options))
    return options[name]


def _similar(name: str, options: dict[str, click.Option]) -> list[str]:
    from difflib import get_close_matches

    return get_close_matches(name, options) if name.startswith("--") else []


def _next_value(name: str, rest: Iterator[str]) -> str:
    value = next(rest, None)
    if value is None:
        raise click.UsageError(f"option {name} needs a value")
    return value
