from msgrep.query.matching.matcher import Matcher
from msgrep.scdawg.block import Block

class Near(Matcher):
    def __init__(
        self, patterns: list[str], edits: int, looseness: int, bounds: int, one_a_line: bool
    ) -> None: ...
    def beyond(self, text: Block, at: int, left: bool) -> int: ...
