"""What the commands' click declarations share: examples, grouped help, and errors that exit 2."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING, Any, NoReturn

import click

from msgrep import __version__
from msgrep.cli.process import TROUBLE, UsageError, finish
from msgrep.errors import MsgrepError

if TYPE_CHECKING:
    from collections.abc import Callable


class Option(click.Option):
    """An option that is listed under a heading of its own: `click.option(..., cls=Option, section="Output")`."""

    def __init__(self, *args: Any, section: str = "Options", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.section = section


class Command(click.Command):
    """A command whose help and man page start with `examples`: pairs of a command line and its meaning.

    Its function returns the exit status, or None for 0. `statuses` explains them in the man page.
    """

    def __init__(
        self,
        *args: Any,
        examples: tuple[tuple[str, str], ...] = (),
        statuses: tuple[tuple[int, str], ...] = ((0, "Success."), (TROUBLE, "An error.")),
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.examples = examples
        self.statuses = statuses
        self.params.append(
            Option(
                ["-V", "--version"],
                is_flag=True,
                is_eager=True,
                expose_value=False,
                callback=_show_version,
                help="Show the version and exit.",
            )
        )

    def sections(self, ctx: click.Context) -> dict[str, list[tuple[str, str]]]:
        """The options' names and help, by heading."""
        found: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                found.setdefault(getattr(parameter, "section", "Options"), []).append(record)
        return found

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        if self.examples:
            with formatter.section("Examples"):
                formatter.write_dl(self.examples, col_max=44)
        for heading, records in self.sections(ctx).items():
            with formatter.section(heading):
                formatter.write_dl(records)


def _show_version(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked and not ctx.resilient_parsing:
        click.echo(f"{ctx.command.name} {__version__}")
        ctx.exit()


def index_option(section: str = "Options") -> Callable[[Any], Any]:
    return click.option(
        "--index",
        cls=Option,
        section=section,
        metavar="FILE",
        type=click.Path(readable=False),
        envvar="MSGREP_INDEX",
        help="Use this index file in place of .msgrep. Also MSGREP_INDEX.",
    )


def run(command: click.Command) -> NoReturn:
    finish(command.name or "", lambda: invoke(command, sys.argv[1:]))


def invoke(command: click.Command, arguments: list[str]) -> int:
    """Returns the exit status. Click's own `main` exits 1 on errors, which means "no match"."""
    name = command.name or ""
    if f"_{name.upper().replace('-', '_')}_COMPLETE" in os.environ:
        command.main(arguments, name)
    try:
        with command.make_context(name, arguments, max_content_width=110) as ctx:
            return int(command.invoke(ctx) or 0)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.Abort:
        raise KeyboardInterrupt from None
    except click.ClickException as error:
        kind = UsageError if isinstance(error, click.UsageError) else MsgrepError
        raise kind(" ".join(error.format_message().split())) from None
