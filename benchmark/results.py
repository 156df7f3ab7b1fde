"""What one run of the racing program measured."""

import statistics
from dataclasses import dataclass

OURS, BELOS = "pcgrr", "Belos CG"


@dataclass
class Sample:
    """One solver on one goal."""

    solver: str
    target: float  # a residual if below 1, and else a number of iterations
    iterations: int
    residual: float
    seconds: list[float]
    variant: str = ""
    latency: float = 0  # microseconds
    applications: int = 0  # of a multigrid preconditioner
    classical: int = 0
    blocking: int = 0
    nonblocking: int = 0
    peak_bytes: float = 0

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    @property
    def spread(self) -> float:
        """Half the interquartile range, or half the range of a few samples, over the median."""
        ordered = sorted(self.seconds)
        cut = len(ordered) // 4
        return (ordered[-1 - cut] - ordered[cut]) / 2 / self.median

    @property
    def per_iteration(self) -> float:
        return self.median / self.iterations

    @property
    def reached(self) -> bool:
        return self.residual <= self.target


@dataclass
class Race:
    part: str
    system: str
    preconditioner: str
    mode: str
    ranks: int
    rows: int
    entries: int
    bandwidth: float
    samples: list[Sample]

    def goal(self, target: float, latency: float = 0) -> dict[str, Sample]:
        """By solver. One that broke down has no iterations, and is left out."""
        return {s.solver: s for s in self.samples if s.target == target and s.latency == latency and s.iterations > 0}

    @property
    def counted(self) -> float:
        """The number of iterations of its goal that has one."""
        return next(s.target for s in self.samples if s.target >= 1)

    @property
    def label(self) -> str:
        return f"{self.system}, {self.preconditioner}"


def of_part(races: list[Race], part: str) -> list[Race]:
    return [race for race in races if race.part == part]
