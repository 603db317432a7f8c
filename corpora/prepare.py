"""Prepares real corpora in corpora/real/ from Debian packages. Needs apt-get and dpkg-deb, but not root.

A corpus is built in a scratch folder and renamed into place, so a folder that exists is complete.
"""

from __future__ import annotations

import argparse
import gzip
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

REAL = Path(__file__).resolve().parent / "real"


def make_bible(unpacked: Path, target: Path) -> None:
    command = [unpacked / "usr/bin/bible", "-p", unpacked / "usr/lib", "-l0", "gen1:1-rev22:21"]
    with (target / "kjv.txt").open("wb") as text:
        subprocess.run(command, stdin=subprocess.DEVNULL, stdout=text, check=True)


def make_gcide(unpacked: Path, target: Path) -> None:
    packed = unpacked / "usr/share/dictd/gcide.dict.dz"
    with gzip.open(packed) as source, (target / "gcide.txt").open("wb") as text:
        shutil.copyfileobj(source, text)


def make_linux(unpacked: Path, target: Path) -> None:
    archive = unpacked / "usr/src/linux-source-6.1.tar.xz"
    subprocess.run(
        ["tar", "-xf", archive, "-C", target, "--strip-components=1", "--no-same-owner"], check=True
    )


def make_fortunes(unpacked: Path, target: Path) -> None:
    for path in sorted((unpacked / "usr/share/games/fortunes").rglob("*")):
        if path.is_file() and not path.is_symlink() and path.suffix != ".dat":
            shutil.copyfile(path, target / path.name)


class Corpus(NamedTuple):
    packages: tuple[str, ...]
    make: Callable[[Path, Path], None]
    licence: str


CORPORA = {
    "bible": Corpus(("bible-kjv", "bible-kjv-text"), make_bible, "copyright expired"),
    "gcide": Corpus(("dict-gcide",), make_gcide, "GPL-2.0-or-later"),
    "fortunes-de": Corpus(("fortunes-de",), make_fortunes, "GPL-2.0-or-later"),
    "fortunes-zh": Corpus(("fortunes-zh",), make_fortunes, "GPL-3.0-or-later"),
    "linux": Corpus(("linux-source-6.1",), make_linux, "GPL-2.0-only, and others listed in its LICENSES/"),
}


def prepare(corpus: Corpus, destination: Path) -> None:
    REAL.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".preparing-", dir=REAL) as name:
        scratch = Path(name)
        unpacked, target = scratch / "unpacked", scratch / "corpus"
        subprocess.run(["apt-get", "-qq", "download", *corpus.packages], cwd=scratch, check=True)
        for package in scratch.glob("*.deb"):
            subprocess.run(["dpkg-deb", "-x", package, unpacked], check=True)
        target.mkdir()
        corpus.make(unpacked, target)
        target.rename(destination)


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Prepare real corpora in corpora/real/ from Debian packages."
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"{', '.join(CORPORA)} (default: all)")
    names = parser.parse_args().names or list(CORPORA)
    for name in names:
        if name not in CORPORA:
            parser.error(f"unknown corpus {name!r}; choose from {', '.join(CORPORA)}")
    for name in names:
        corpus, destination = CORPORA[name], REAL / name
        if not destination.exists():
            try:
                prepare(corpus, destination)
            except (OSError, subprocess.CalledProcessError) as error:
                sys.exit(
                    f"cannot prepare {name}: {error}\n"
                    "This needs Debian 12's package lists (apt-get update), dpkg-deb, tar and xz."
                )
        print(f"{destination}: from {', '.join(corpus.packages)}; licence: {corpus.licence}", flush=True)


if __name__ == "__main__":
    main()
