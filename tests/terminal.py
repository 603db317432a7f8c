"""Runs a command on a real pseudo-terminal."""

import pexpect
import pyte
from commands import BIN, ENV


def on_terminal(command, *argv, cwd, columns=80, env=None):
    """The screen's lines after the command has ended, and all the bytes that it wrote."""
    env = {**ENV, "TERM": "xterm", **(env or {})}
    with pexpect.spawn(
        str(BIN / command), list(argv), cwd=cwd, env=env, dimensions=(50, columns), timeout=60
    ) as child:
        written = child.read()
    screen = pyte.Screen(columns, 50)
    pyte.ByteStream(screen).feed(written)
    return "\n".join(line.rstrip() for line in screen.display).rstrip("\n").split("\n"), written
