import os
from importlib.util import find_spec

import pytest
from commands import write
from ui.drivers import chromium, find_chromium

from msgrep import Index

FILES = {
    "a.txt": "the old river runs\nthe old river bends\nan old river runs dry\n",
    "b.txt": "a wide river runs\nthe Old Café stands here\n",
    "long.txt": "".join(f"pebble number {number}\n" for number in range(1, 501)),
    "markup.txt": "see <script>window.run = 1</script> [bold]tag[/bold] \x1b]0;title\x07 done\n",
    "scripts.txt": "床前明月光\n举头望明月\nq\u0323\u0301x 明月 end\n",
}


@pytest.fixture
def folder(tmp_path):
    """A folder that holds the indexed corpus `c`."""
    Index.build(write(tmp_path / "c", FILES), jobs=1)
    return tmp_path


@pytest.fixture(scope="module")
def browser():
    if not (find_chromium() and find_spec("playwright")):
        stop = pytest.fail if os.environ.get("MSGREP_NO_SKIP") else pytest.skip
        stop("the browser tests need Chromium (apt-get install chromium) and playwright")
    with chromium() as running:
        yield running
