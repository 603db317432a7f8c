from msgrep.query.matching.hits import Hits
from msgrep.query.matching.sieve import Sieve
from msgrep.scdawg.graph import Graph

class Growth:
    def __init__(self, graph: Graph, patterns: int) -> None: ...
    def starts_of(self, sieve: Sieve) -> Hits | None: ...
