"""The ratios that the benchmark should reach. Each is a peer's time over pcgrr's, unless its name says otherwise."""

import math
from typing import Iterator, NamedTuple

import drift
from results import BELOS, HISTORY, OURS, SUGGESTED, Race, copy_bytes, fastest, lead

# With solvers kept: Jacobi and ILU(0), and then the other preconditioners.
MESHES = {"diffusion-small": (1.8, 1.8), "diffusion-large": (2.0, 1.6), "elasticity": (1.8, 1.5), "heat-small": (1.15, 1.15), "heat-large": (1.15, 1.15)}
SMOOTHERS = {"muelu-chebyshev": 1.8, "muelu": 1.6, "chebyshev": 2.0, "sgs": 1.8}
DRIVER = {"one solve": 1.5, "ten solves": 2.2}
# MueLu to 1e-5 with a new solver each time; Schwarz, and forward and backward Gauss-Seidel, with solvers kept; any first solve.
APPLICATIONS = {"new-solver": 1.9, "stock": 2.0, "first": 0.95}
# Belos CG's simulated bytes over pcgrr's, with solvers kept.
BYTES = {"diffusion-large, jacobi": 1.4, "diffusion-large, ilu": 1.1, "diffusion-large, chebyshev": 1.45, "diffusion-large, sgs": 1.3,
         "diffusion-large, muelu-chebyshev": 1.55, "diffusion-large, muelu": 1.35, "elasticity, jacobi": 1.5}
# On the large diffusion mesh, the most that the copies keep and add at their peak, over the matrices.
COPIES = (0.8, 1.0)
HISTORIES = {"loads:slow": 3.0, "loads:fast": 2.0, "loads:unrelated": 0.92}
# For an iteration, by part and latency: against Belos CG, the fastest other peer and pipecgrr.
GRIDS = {("large", 0): (1.4, 1.1, 2.1), ("small", 0): (2.5, 1.5, 3.0), ("small", 20): (3.6, 1.5, 2.3), ("small", 100): (3.3, 1.0, 1.4)}


class Ratio(NamedTuple):
    name: str
    measured: float
    least: float


def on_grid(race: Race) -> Iterator[Ratio]:
    for (part, latency), least in GRIDS.items():
        if part == race.part and (goal := race.goal(race.counted if part == "large" else 1e-8, latency)):
            other = min((s for s in goal.values() if s.solver not in (OURS, BELOS)), key=lambda s: s.per_iteration)
            for peer, target in zip((goal[BELOS], other, goal.get("PETSc pipecgrr")), least):
                if peer:
                    yield Ratio(f"{latency} µs, {peer.solver}", peer.per_iteration / goal[OURS].per_iteration, target)


def of_polynomial(race: Race) -> Iterator[Ratio]:
    for latency in sorted({s.latency for s in race.samples if s.latency > 0 and s.halo == 0}):
        goal = race.goal(1e-8, latency)
        yield Ratio(f"{latency:g} µs", lead(goal), 2)
        yield Ratio(f"{latency:g} µs, the best degree over the suggested", fastest(goal, ours=True).median / goal[SUGGESTED].median, 1 / 1.25)


def of_race(race: Race) -> Iterator[Ratio]:
    goal = race.first_goal
    if race.part == "driver" and race.mode in DRIVER:
        yield Ratio(race.mode, goal[BELOS].median / goal[OURS].median, DRIVER[race.mode])
    elif race.part in APPLICATIONS:
        yield Ratio(race.mode, lead(goal), APPLICATIONS[race.part])
    elif race.part == "bytes" and race.label in BYTES:
        yield Ratio("simulated bytes", goal[BELOS].moved_bytes / goal[OURS].moved_bytes, BYTES[race.label])
    elif race.part == "meshes":
        yield Ratio("kept", lead(goal), MESHES[race.system][race.preconditioner == "ilu"])
    elif race.part == "multigrid":
        yield Ratio("kept", lead(goal), 1 if race.system.startswith("heat") else SMOOTHERS[race.preconditioner])
    elif race.part in ("short", "rebuilt", "device", "tcp", "python"):
        yield Ratio(race.mode, lead(goal), 2 if race.part == "python" and race.system.startswith("diffusion") else 1)
    elif race.part == "history":
        yield Ratio(race.field, goal[OURS].median / goal[HISTORY].median, HISTORIES[race.field])
        if any(name.startswith("PETSc") for name in goal):
            yield Ratio(f"{race.field}, KSPGuess", fastest(goal, prefix="PETSc cg,").median / goal[HISTORY].median, 2)
    elif race.part == "many-rhs":
        yield Ratio("apart over together", goal[f"{OURS} apart"].median / goal[f"{OURS} together"].median, 1 / 1.1)
    elif race.part == "memory":
        yield Ratio("the matrices and 16 vectors over what pcgrr keeps", (goal[OURS].matrix_bytes + 16 * 8 * race.rows) / goal[OURS].held_bytes, 1)
        if race.system == "diffusion-large":
            for name, size, most in zip(("kept", "at their peak"), copy_bytes(goal), COPIES):
                yield Ratio(f"the matrices over the copies {name}", goal[OURS].matrix_bytes / size if size else math.inf, 1 / most)
    elif race.part == "polynomial":
        yield from of_polynomial(race)
    yield from on_grid(race)


def verdicts(races: list[Race]) -> Iterator[str]:
    for race in races:
        for ratio in [Ratio(*gain) for gain in drift.gains(race.loops)] if race.part == "drift" else of_race(race):
            verdict = "met   " if ratio.measured >= ratio.least else "MISSED"
            yield f"{verdict} {ratio.measured:5.2f} of {ratio.least:.2f}  {race.part}: {race.label} {ratio.name}"
