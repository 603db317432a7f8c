"""The errors that msgrep raises. Each message names the cause and, where there is one, the cure."""


class MsgrepError(Exception):
    """The base of every error that msgrep raises on purpose."""


class PatternError(MsgrepError):
    """A pattern, or a combination of options, has no meaning or is past a limit."""


class InputError(MsgrepError):
    """A file cannot be read as text, or is past a limit."""


class NoIndexError(MsgrepError):
    """No index covers the path."""


class BadIndexError(MsgrepError):
    """An index file is damaged, is not an index, or comes from a newer msgrep."""


def rebuild_command(index: str) -> str:
    """The command that replaces an index file."""
    import os
    import shlex

    folder, name = os.path.split(index)
    where = shlex.quote(folder or ".") if name == ".msgrep" else f"--index {shlex.quote(index)} DIR"
    return f"msgrep-index --rebuild {where}"
