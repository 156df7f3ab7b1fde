"""What one run of the racing program measured."""

import statistics
from dataclasses import dataclass
from typing import Any

from drift import Loop

OURS, BELOS = "pcgrr", "Belos CG"
SUGGESTED, HISTORY, NO_COPIES = "pcgrr, as suggested", "pcgrr, with a history", "pcgrr, with no copies"
# The solvers that the plots show.
FEW = [BELOS, "Belos TPETRA CG PIPELINE", "PETSc cg", "PETSc pipecgrr", OURS]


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
    halo: float = 0  # microseconds for a message
    degree: int = 0  # of the polynomial that pcgrr suggested
    path: str = ""  # on which pcgrr ran the preconditioner
    matrix_bytes: float = 0
    classical: int = 0
    blocking: int = 0
    nonblocking: int = 0
    peak_bytes: float = 0
    held_bytes: float = 0
    moved_bytes: float = 0  # simulated, for a row and an iteration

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
        return self.target >= 1 or self.residual <= self.target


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
    field: str = ""
    loop_rows: tuple[Any, ...] = ()  # of the drift part, which has no samples

    @property
    def loops(self) -> list[Loop]:
        return [Loop(*row) for row in self.loop_rows]

    def goal(self, target: float, latency: float = 0, halo: float = 0) -> dict[str, Sample]:
        """By solver. One that broke down has no iterations, and is left out."""
        return {s.solver: s for s in self.samples if (s.target, s.latency, s.halo) == (target, latency, halo) and s.iterations > 0}

    @property
    def first_goal(self) -> dict[str, Sample]:
        return self.goal(self.samples[0].target)

    @property
    def counted(self) -> float:
        """The number of iterations of its goal that has one."""
        return next(s.target for s in self.samples if s.target >= 1)

    @property
    def label(self) -> str:
        return f"{self.system}, {self.preconditioner}"


def of_part(races: list[Race], part: str) -> list[Race]:
    return [race for race in races if race.part == part]


def fastest(goal: dict[str, Sample], ours: bool = False, prefix: str = "") -> Sample:
    """Of the peers, or of pcgrr's own entries, that arrived."""
    own = [s for name, s in goal.items() if name.startswith(OURS) == ours and name.startswith(prefix) and name != SUGGESTED]
    return min(own, key=lambda s: (not s.reached, s.median))


def lead(goal: dict[str, Sample]) -> float:
    """The fastest peer's time over pcgrr's best."""
    ours = fastest(goal, ours=True)
    return fastest(goal).median / ours.median if ours.reached else 0


def copy_bytes(goal: dict[str, Sample]) -> tuple[float, float]:
    """What pcgrr's copies keep, and what they add to its peak."""
    ours, without = goal[OURS], goal[NO_COPIES]
    return max(0.0, ours.held_bytes - without.held_bytes), max(0.0, ours.peak_bytes - without.peak_bytes)
