"""Which races the benchmark runs."""

import math
from pathlib import Path
from typing import Iterator, NamedTuple

SWEEP = [0, 10, 20, 50, 100, 200, 500, 1000]
# ILU(0) of bcsstk17 has negative pivots with a shift of 0.1 or less.
MATRICES = {"bcsstk17": 0.2, "s1rmt3m1": 0.0}
# With the samples of each: the short solves are the closest races, so noise matters most in them.
MESHES = {"diffusion-small": 31, "diffusion-large": 5, "elasticity": 3, "heat-small": 101, "heat-large": 21}
SMOOTHERS = ["muelu-chebyshev", "muelu", "chebyshev", "sgs"]
LATENCIES = [20, 100, 500]
STOCK = ["schwarz", "muelu-forward"]
# Galeri's matrices, with the side of their cubes: from 50,000 to 250,000 rows.
DRIVER_SYSTEMS = ["Laplace3D:40", "Laplace3D:60", "Brick3D:48", "Elasticity3D:26"]
MORE_DRIVER_SYSTEMS = ["Brick3D:62", "Elasticity3D:43"]
SIMULATED_ITERATIONS = 60
MESH_PARTS = ["new-solver", "stock", "meshes", "multigrid", "short", "history", "device", "python"]
PARTS = ["driver", "first", *MESH_PARTS, "memory", "drift", "rebuilt", "polynomial", "tcp", "small", "sweep", "large",
         "many-rhs", "others", "large-solve", "growth", "threads"]
ON_REQUEST = ["bytes"]
SOLVE, LOOSE_SOLVE = ["1e-8@0"], ["1e-5@0"]
SLOW_SOLVES = [*SOLVE, *(f"1e-8@{latency}" for latency in LATENCIES), *(f"1e-8@{latency}+{latency / 10}" for latency in LATENCIES)]


class Plan(NamedTuple):
    part: str
    system: str
    preconditioner: str
    field: str
    repeats: int
    goals: list[str]
    shift: float = 0
    mode: str = "new"

    @property
    def system_name(self) -> str:
        return Path(self.system).name.split(".mtx")[0].replace(":", " ")

    @property
    def name(self) -> str:
        """No two plans share it."""
        return f"{self.part}: {self.system_name}, {self.preconditioner}, {self.mode}" + (f", {self.field}" if self.part == "history" else "")


def meshes_in(folder: Path) -> dict[str, str]:
    return {name: str(path) for name in MESHES if (path := folder / f"{name}.mtx").exists()}


def on_meshes(folder: Path) -> Iterator[Plan]:
    for name, system in meshes_in(folder).items():
        repeats = MESHES[name]
        for preconditioner in ("jacobi", "ilu"):
            yield Plan("meshes", system, preconditioner, "rivals", repeats, SOLVE, mode="kept")
            if name.startswith("heat"):
                yield from (Plan("short", system, preconditioner, "two", repeats, SOLVE, mode=mode) for mode in ("new", "values"))
            if name.startswith("diffusion"):
                yield Plan("device", system, preconditioner, "device", repeats, SOLVE, mode="kept")
        for smoother in ["muelu"] if name.startswith("heat") else SMOOTHERS:
            yield Plan("multigrid", system, smoother, "two", repeats, [*SOLVE, "1e-8@100"] if "small" in name else SOLVE, mode="kept")
            if "muelu" in smoother or "small" in name:
                yield Plan("rebuilt", system, smoother, "two", min(repeats, 15 if "small" in name else 3), SOLVE, mode="values")
        if name.startswith("diffusion"):
            yield Plan("python", system, "none", "scipy", min(repeats, 9), SOLVE)
        if name == "diffusion-small":
            yield Plan("tcp", system, "jacobi", "all", 9, SOLVE, mode="kept")
            yield Plan("polynomial", system, "jacobi", "polynomials", 7, SLOW_SOLVES, mode="kept")
            yield from (Plan("history", system, "jacobi", f"loads:{pace}", 3, SOLVE) for pace in ("slow", "fast", "unrelated"))


def on_grids(matrices: Path, thorough: bool) -> Iterator[Plan]:
    files = {str(path): shift for name, shift in MATRICES.items() if (path := matrices / f"{name}.mtx.gz").exists()}
    to_residuals = [*SOLVE, "1e-12@0"]
    yield Plan("python", "step:708", "none", "scipy", 15, SOLVE)
    yield Plan("polynomial", "poisson:102", "jacobi", "polynomials", 7, SLOW_SOLVES, mode="kept")
    yield Plan("device", "poisson:1000", "jacobi", "device", 3, ["100@0"], mode="kept")
    for preconditioner in ("none", "jacobi"):
        yield Plan("small", "poisson:102", preconditioner, "all", 21, [*to_residuals, "1e-8@20", "1e-8@100"])
        yield Plan("large", "poisson:1000", preconditioner, "all", 5 if thorough else 3, ["300@0" if thorough else "150@0"])
    yield Plan("large-solve", "poisson:1000", "none", "all" if thorough else "rivals", 3 if thorough else 0, to_residuals)
    yield Plan("sweep", "poisson:102", "none", "all", 3, [f"150@{latency}" for latency in SWEEP])
    for system, shift in {"stencil:64": 0.0, **files}.items():
        yield Plan("others", system, "jacobi", "all", 3, to_residuals)
        yield Plan("others", system, "ilu", "all", 13 if system in files else 3, to_residuals if thorough else SOLVE, shift)
    for system in ["poisson:102", "poisson:1000", "stencil:64", *files]:
        yield Plan("many-rhs", system, "jacobi", "rhs", 3, ["60@0" if system == "poisson:1000" else "100@0"])
    for side in (1000, 2000, 3163):
        yield Plan("growth", f"poisson:{side}", "jacobi", "ours", 3, ["60@0"])
    for system in ("poisson:102", "poisson:1000"):
        yield Plan("threads", system, "jacobi", "two", 5, ["150@0"])


def as_applications(folder: Path, thorough: bool) -> Iterator[Plan]:
    for system in DRIVER_SYSTEMS + (MORE_DRIVER_SYSTEMS if thorough else []):
        yield Plan("driver", system, "muelu", "two", 3, [])
    yield Plan("drift", "loops", "amg", "", 1, [], mode="values")
    for name, system in meshes_in(folder).items():
        repeats = min(MESHES[name], 15 if "small" in name else 5)
        if name.startswith("diffusion"):
            yield from (Plan("new-solver", system, smoother, "two", 2 * repeats + 1, LOOSE_SOLVE) for smoother in ("muelu-chebyshev", "muelu"))
            yield from (Plan("stock", system, smoother, "two", repeats, SOLVE, mode="kept") for smoother in STOCK)
        firsts = {"heat-small": ["jacobi", "ilu", *SMOOTHERS, *STOCK], "heat-large": ["jacobi", "schwarz", "sgs", "muelu"],
                  "diffusion-small": ["muelu-chebyshev", "muelu"], "diffusion-large": ["muelu-chebyshev"]}
        for preconditioner in firsts.get(name, []):
            yield Plan("first", system, preconditioner, "two", 15 if "small" in name else 3, LOOSE_SOLVE, mode="first")


def of_bytes(folder: Path) -> Iterator[Plan]:
    meshes = meshes_in(folder)
    for name, preconditioners in {"diffusion-large": ["jacobi", "ilu", *SMOOTHERS], "elasticity": ["jacobi"]}.items():
        for preconditioner in preconditioners if name in meshes else []:
            yield Plan("memory", meshes[name], preconditioner, "memory", 1, ["100@0"], mode="first")
            yield Plan("bytes", meshes[name], preconditioner, "two" if preconditioner in SMOOTHERS else "rivals", SIMULATED_ITERATIONS, SOLVE, mode="bytes")
    yield from (Plan("memory", f"{kind}:1000", "jacobi", "memory", 1, ["100@0"], mode="first") for kind in ("poisson", "varying"))
    yield Plan("bytes", "poisson:400", "none", "few", SIMULATED_ITERATIONS, SOLVE, mode="bytes")  # for the scaling model


def everything(meshes: Path, matrices: Path, thorough: bool) -> list[Plan]:
    return [*as_applications(meshes, thorough), *on_meshes(meshes), *on_grids(matrices, thorough), *of_bytes(meshes)]


def shortened(plan: Plan, share: float, first_goal_only: bool) -> Plan:
    repeats = plan.repeats if plan.part == "bytes" else math.ceil(share * plan.repeats)
    return plan._replace(repeats=repeats, goals=plan.goals[:1] if first_goal_only else plan.goals)
