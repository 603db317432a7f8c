"""The msgrep command. A search never imports click, which would take longer than all the rest of it."""

from __future__ import annotations

import gc
import os
import sys

from msgrep.cli.process import finish


def _search() -> int:
    from msgrep.cli.grep_syntax import parse
    from msgrep.cli.request import Request
    from msgrep.cli.views import answer

    given, operands = parse(sys.argv[1:])
    for name, _ in given:
        if name in ("help", "version"):
            return _describe([f"--{name}"])
    request = Request(given, operands)
    gc.freeze()
    gc.enable()
    return answer(request)


def _describe(arguments: list[str]) -> int:
    from msgrep.cli.common import invoke
    from msgrep.cli.search_help import command

    return invoke(command, arguments)


def main() -> None:
    gc.disable()  # Importing makes many objects, and no garbage.
    finish("msgrep", (lambda: _describe([])) if "_MSGREP_COMPLETE" in os.environ else _search)
