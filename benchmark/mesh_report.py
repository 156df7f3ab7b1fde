"""The tables of the races that applications would run: meshes, time steps, multigrid, the device tier and Python."""

from typing import Iterable

from results import BELOS, OURS, Race, Sample, of_part
from layout import figure, judged, table, timing

# With Jacobi and with ILU(0).
TARGETS = {"diffusion-small": (1.8, 1.8), "diffusion-large": (2.0, 1.6), "elasticity": (1.8, 1.5),
           "heat-small": (1.15, 1.15), "heat-large": (1.15, 1.15)}
MODES = {"new": "a new solver", "values": "new values"}
DUEL = ["iterations", "pcgrr, ms", "peer, ms", "peer", "ratio (target)"]


def duel(goal: dict[str, Sample], target: float) -> list[str]:
    ours = goal[OURS]
    peers = [s for s in goal.values() if s is not ours and s.reached]
    if not peers or not ours.reached:
        return [str(ours.iterations), "", "", "", "no peer arrived" if ours.reached else "**pcgrr did not arrive**"]
    peer = min(peers, key=lambda s: s.median)
    ratio = peer.median / ours.median
    return [str(ours.iterations) + (f", {ours.classical} classical" if ours.classical else ""), timing(ours, 1e3 * ours.median),
            timing(peer, 1e3 * peer.median), peer.solver, judged(f"**{ratio:.2f}**", target, ratio >= target)]


def first_goal(race: Race) -> dict[str, Sample]:
    return race.goal(race.samples[0].target)


def multigrid_rows(races: list[Race]) -> Iterable[list[str]]:
    for race in of_part(races, "multigrid"):
        for latency in sorted({s.latency for s in race.samples}):
            goal = race.goal(1e-8, latency)
            most, ours = int(1.04 * goal[BELOS].iterations + 1), goal[OURS].applications
            yield [race.system, f"{latency:g}", *duel(goal, 1), judged(str(ours), most, ours <= most), str(goal[BELOS].applications)]


def memory_rows(races: list[Race]) -> Iterable[list[str]]:
    for race in of_part(races, "memory"):
        ours, belos = (first_goal(race)[name].peak_bytes for name in (OURS, BELOS))
        ratio = f"{ours / belos:.2f}"
        yield [race.label, figure(ours / 1e6), figure(belos / 1e6), judged(ratio, 2.5, ours <= 2.5 * belos) if "poisson" in race.system else ratio]


def sections(races: list[Race]) -> list[str]:
    def duels(part: str, target: float) -> list[list[str]]:
        return [[race.label + (f", {MODES[race.mode]}" if part == "short" else ""), *duel(first_goal(race), target)] for race in of_part(races, part)]

    meshes = ([race.label, f"{race.rows:,}", *duel(first_goal(race), TARGETS[race.system][race.preconditioner == "ilu"])]
              for race in of_part(races, "meshes"))
    return [*table("Finite elements", "Time to a true residual of 1e-8, with solvers kept. The peer is the faster of Belos CG and PETSc cg.",
                   ["system", "rows", *DUEL], meshes),
            *table("Multigrid", "The same with MueLu, and how often it is applied.",
                   ["system", "added µs", *DUEL, "applications (at most)", "Belos CG's"], multigrid_rows(races)),
            *table("Short solves", "The same with a new solver, or new values in the matrix, for each solve.", ["system", *DUEL], duels("short", 1)),
            *table("The device tier", "On the node of this Trilinos, which is a CPU unless it was built for a GPU.", ["system", *DUEL], duels("device", 1)),
            *table("Python", "`pcgrr.cg` and SciPy's `cg`, on one core.", ["system", *DUEL], duels("python", 2)),
            *table("Over TCP", "MPI's TCP transport on the loopback address, against the fastest of all peers. Nothing is simulated.",
                   ["system", *DUEL], duels("tcp", 1)),
            *table("Memory", "Megabytes that a solve adds, over all ranks. In `varying`, no two rows of the Poisson matrix are alike.",
                   ["system", OURS, BELOS, "ratio (at most)"], memory_rows(races))]
