from msgrep.query.matching.machine import Machine

class Subsets:
    def __init__(self, machine: Machine, bound: int) -> None: ...
