from msgrep.query.matching.machine import Machine
from msgrep.query.matching.matcher import Matcher

class Loose(Matcher):
    def __init__(self, machine: Machine, looseness: int, bounds: int, most_states: int = ...) -> None: ...
