"""Runs the installed commands as a user would."""

import os
import subprocess
import sys
from pathlib import Path

BIN = Path(sys.executable).parent
ENV = {
    **{
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("MSGREP_I", "GREP_", "NO_COLOR"))
    },
    "LC_ALL": "C.UTF-8",
    "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}",
}


def run(*argv, cwd=None, stdin=None, env=None):
    """The finished process, with bytes for its output. Without `stdin`, it reads /dev/null."""
    feed = {"stdin": subprocess.DEVNULL} if stdin is None else {"input": stdin}
    return subprocess.run(argv, cwd=cwd, env={**ENV, **(env or {})}, capture_output=True, timeout=120, **feed)


def write(folder, files):
    """Writes a dict of names and contents, str or bytes, and returns the folder."""
    for name, content in files.items():
        path = Path(folder, os.fsdecode(name))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(folder)
