"""What all commands share: grep's exit codes, errors without tracebacks, and grouped help."""

from __future__ import annotations

import os
import signal
import sys
from typing import TYPE_CHECKING, Any, NoReturn

import click

from msgrep import __version__
from msgrep.errors import MsgrepError
from msgrep.output.text import visible

if TYPE_CHECKING:
    from collections.abc import Callable

FOUND, NOT_FOUND, TROUBLE = 0, 1, 2

_program = "msgrep"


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


def warn(message: str) -> None:
    """One line on standard error, after the command's name."""
    text = visible(message) if os.isatty(2) else message
    try:
        os.write(2, f"{_program}: {text}\n".encode("utf-8", "surrogateescape"))
    except OSError:
        return  # There is nowhere left to say it.


def run(command: click.Command, arguments: list[str] | None = None) -> NoReturn:
    """Runs a command and ends the process. Click's own `main` exits 1 on errors, which means "no match"."""
    global _program
    _program = command.name or _program
    try:
        status = _invoke(command, sys.argv[1:] if arguments is None else arguments)
        for stream in (sys.stdout, sys.stderr):
            if stream is not None:
                stream.flush()
    except BrokenPipeError:
        _die_of(signal.SIGPIPE)
    except KeyboardInterrupt:
        _die_of(signal.SIGINT)
    except click.ClickException as error:
        hint = f" (see {_program} --help)" if isinstance(error, click.UsageError) else ""
        status = _trouble(" ".join(error.format_message().split()) + hint)
    except MsgrepError as error:
        status = _trouble(str(error))
    except MemoryError:
        status = _trouble("out of memory")
    except OSError as error:
        where = f"{os.fsdecode(error.filename)}: " if isinstance(error.filename, str | bytes) else ""
        status = _trouble(where + (error.strerror or str(error)))
    except Exception:  # A fault of ours. Python would exit 1, and a script would read that as "no match".
        sys.excepthook(*sys.exc_info())
        status = TROUBLE
    os._exit(status)  # Tearing the interpreter down would take longer than most searches.


def _invoke(command: click.Command, arguments: list[str]) -> int:
    if f"_{_program.upper().replace('-', '_')}_COMPLETE" in os.environ:
        command.main(arguments, _program)
    try:
        with command.make_context(_program, arguments, max_content_width=110) as ctx:
            return int(command.invoke(ctx) or 0)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.Abort:
        raise KeyboardInterrupt from None


def _trouble(message: str) -> int:
    warn(message)
    return TROUBLE


def _die_of(number: int) -> NoReturn:
    """Ends as the signal would have, which is how a shell knows to stop a loop or to stay silent."""
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)
    os._exit(128 + number)
