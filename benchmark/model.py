"""Projects the measured costs to more cores. docs/speed.md states the model and its assumptions."""

import math
from dataclasses import dataclass

from cache_simulation import CACHE_BYTES
from results import FEW, OURS, Race

MICROSECONDS_FOR_EACH_DOUBLING = 5.0
BYTES_A_SECOND = 3e9  # for each core of a full node: 384 GB/s over 128 cores


@dataclass
class Costs:
    """Of one solver's iteration, in seconds."""

    fixed: float
    per_row: float
    blocking: float  # reductions
    nonblocking: float
    hidden_share: float  # of the local work, which runs behind reductions
    progress: float = 1  # the iterations of plain CG that it is worth
    bytes_per_row: float = 0  # to and from memory, where the rows are far too many for the cache

    def iteration(self, rows_per_core: float, cores: float) -> float:
        moved = max(0.0, self.bytes_per_row * rows_per_core - CACHE_BYTES)
        local = self.fixed + max(self.per_row * rows_per_core, moved / BYTES_A_SECOND)
        latency = 1e-6 * MICROSECONDS_FOR_EACH_DOUBLING * math.log2(cores / 2)
        return (local + self.blocking * latency + max(0.0, self.nonblocking * latency - self.hidden_share * local)) / self.progress


def fit(sweep: Race, large: Race, ranks: int) -> dict[str, Costs]:
    slow_latency = 100
    small, slow, big = sweep.goal(sweep.counted), sweep.goal(sweep.counted, slow_latency), large.goal(large.counted)
    costs = {}
    for name in (name for name in FEW if name in small and name in slow and name in big):
        local, held = small[name].per_iteration, slow[name]
        per_row = (big[name].per_iteration - local) * ranks / (large.rows - sweep.rows)
        # What the large system loses to memory does not apply to the small one.
        per_row = min(per_row, local * ranks / sweep.rows)
        blocking, nonblocking = held.blocking / held.iterations, held.nonblocking / held.iterations
        hidden = local + (blocking + nonblocking) * slow_latency * 1e-6 - held.per_iteration
        costs[name] = Costs(local - per_row * sweep.rows / ranks, per_row, blocking, nonblocking, min(1.0, max(0.0, hidden / local)))
    return costs


def add_bytes(costs: dict[str, Costs], simulated: Race) -> None:
    for name, cost in costs.items():
        cost.bytes_per_row = simulated.first_goal[name].moved_bytes


def with_polynomials(plain: Costs, race: Race) -> dict[str, Costs]:
    """All the work that a polynomial adds runs behind the reduction, and moves bytes in proportion."""
    goal, costs = race.goal(1e-8), {}
    for name in (f"{OURS}, degree 7", f"{OURS}, degree 31"):
        work = goal[name].per_iteration / goal[OURS].per_iteration
        costs[name] = Costs(work * plain.fixed, work * plain.per_row, plain.blocking, plain.nonblocking,
                            1 - (1 - plain.hidden_share) / work, goal[OURS].iterations / goal[name].iterations, work * plain.bytes_per_row)
    return costs
