import pytest
from commands import write


@pytest.fixture
def corpus(tmp_path):
    files = {"a.txt": "cocoa and cola\n" * 200, "sub/b.txt": "one\r\ntwo\n", "sub/deep/c.txt": "three\n"}
    return write(tmp_path / "corpus", files)
