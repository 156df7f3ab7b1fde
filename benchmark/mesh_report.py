"""The tables of the races that applications would run: meshes, time steps, multigrid, the device tier and Python."""

from typing import Iterable

from results import BELOS, HISTORY, OURS, Race, Sample, fastest, lead, of_part
from layout import table, timing

MODES = {"kept": "", "new": ", a new solver", "values": ", new values"}
DUEL = ["iterations", "pcgrr, ms", "peer, ms", "peer", "ratio"]


def duel(goal: dict[str, Sample]) -> list[str]:
    ours, peer = goal[OURS], fastest(goal)
    if not peer.reached or not ours.reached:
        return [str(ours.iterations), "", "", "", "no peer arrived" if ours.reached else "**pcgrr did not arrive**"]
    return [str(ours.iterations) + (f", {ours.classical} classical" if ours.classical else ""), timing(ours, 1e3 * ours.median),
            timing(peer, 1e3 * peer.median), peer.solver, f"**{lead(goal):.2f}**"]


def smoother_rows(races: list[Race]) -> Iterable[list[str]]:
    for race in of_part(races, "multigrid"):
        goal, slow = race.goal(1e-8), race.goal(1e-8, 100)
        yield [race.label, goal[OURS].path, *duel(goal), f"{lead(slow):.2f}" if slow else ""]


def history_rows(races: list[Race]) -> Iterable[list[str]]:
    for race in of_part(races, "history"):
        goal = race.first_goal
        ours, plain = goal[HISTORY], goal[OURS]
        guesses = [s for s in goal.values() if s.solver.startswith("PETSc cg,") and s.residual <= 2 * s.target]
        peers = [goal[BELOS], *sorted(guesses, key=lambda s: s.median)[:1]]
        for sample in (ours, plain, *peers):
            yield [race.field.split(":")[1], sample.solver, str(sample.iterations), timing(sample, 1e3 * sample.median),
                   f"**{sample.median / ours.median:.2f}**" if sample is not ours else ""]


def sections(races: list[Race]) -> list[str]:
    def duels(part: str) -> list[list[str]]:
        return [[race.label + (MODES[race.mode] if part == "short" else ""), *duel(race.first_goal)] for race in of_part(races, part)]

    meshes = ([race.label, f"{race.rows:,}", *duel(race.first_goal)] for race in of_part(races, "meshes"))
    return [*table("Finite elements, with solvers kept", "Time to a true residual of 1e-8. The peer is the faster of Belos CG and PETSc cg.",
                   ["system", "rows", *DUEL], meshes),
            *table("Multigrid and smoothers, with solvers kept", "The same against Belos CG, with one preconditioner object. "
                   "`muelu` has MueLu's default Gauss-Seidel smoother, and `muelu-chebyshev` Chebyshev of degree 2. "
                   "`chebyshev`, of degree 3, and `sgs` are Ifpack2's.",
                   ["system", "path", *DUEL, "with 100 µs reductions"], smoother_rows(races)),
            *table("Schwarz, and forward and backward Gauss-Seidel, with solvers kept", "The same. `schwarz` is additive Schwarz with no overlap "
                   "around RILUK. `muelu-forward` smooths with forward Gauss-Seidel before, and backward after.", ["system", *DUEL], duels("stock")),
            *table("New values with multigrid and smoothers", "The solver is kept. Each solve has new values and a new preconditioner.",
                   ["system", *DUEL], duels("rebuilt")),
            *table("Short solves", "With a new solver on a kept matrix, or a kept solver on new values.", ["system", *DUEL], duels("short")),
            *table("Guesses from earlier solves", "40 steps on diffusion-small with Jacobi, each from the last x. Histories hold 8 solutions. "
                   "PETSc takes the fastest of its `KSPGuess` methods that arrived.",
                   ["load", "solver", "iterations", "ms", "over pcgrr's with a history"], history_rows(races)),
            *table("The device tier, with solvers kept", "On the node of this Trilinos, which is a CPU unless it was built for a GPU.",
                   ["system", *DUEL], duels("device")),
            *table("Python", "`pcgrr.cg` and SciPy's `cg`, on one core. `step` is the identity plus a small multiple of a Poisson matrix.",
                   ["system", *DUEL], duels("python")),
            *table("Over TCP, with solvers kept", "MPI's TCP transport on the loopback address, against the fastest of all peers. Nothing is simulated.",
                   ["system", *DUEL], duels("tcp"))]
