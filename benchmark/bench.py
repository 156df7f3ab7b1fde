"""Runs the benchmark's races, one after the other, and writes their tables and plots."""

import argparse
import dataclasses
import json
import os
import shlex
import subprocess
from pathlib import Path
from typing import Iterator, NamedTuple

import report
from results import Race, Sample

ROOT = Path(__file__).resolve().parent.parent.parent
PARTS = ["small", "large", "large-solve", "sweep", "others", "many-rhs", "growth", "threads"]
SWEEP = [0, 10, 20, 50, 100, 200, 500, 1000]
# ILU(0) of bcsstk17 has negative pivots with a shift of 0.1 or less.
MATRICES = {"bcsstk17": 0.2, "s1rmt3m1": 0.0}


class Plan(NamedTuple):
    part: str
    system: str
    preconditioner: str
    field: str
    repeats: int
    goals: list[str]
    shift: float = 0


def plans(matrices: Path, thorough: bool) -> Iterator[Plan]:
    files = {str(path): shift for name, shift in MATRICES.items() if (path := matrices / f"{name}.mtx.gz").exists()}
    to_residuals = ["1e-8@0", "1e-12@0"]
    for preconditioner in ("none", "jacobi"):
        yield Plan("small", "poisson:102", preconditioner, "all", 21, [*to_residuals, "1e-8@20", "1e-8@100"])
        yield Plan("large", "poisson:1000", preconditioner, "all", 5 if thorough else 3, ["300@0"])
    yield Plan("large-solve", "poisson:1000", "none", "all", 3 if thorough else 0, to_residuals)
    yield Plan("sweep", "poisson:102", "none", "all", 3, [f"150@{latency}" for latency in SWEEP])
    for system, shift in {"stencil:64": 0.0, **files}.items():
        yield Plan("others", system, "jacobi", "all", 3, to_residuals)
        # The short solves with ILU are the closest races, so noise matters most in them.
        yield Plan("others", system, "ilu", "all", 13 if system in files else 3, to_residuals if thorough else to_residuals[:1], shift)
    for system in ["poisson:102", "poisson:1000", "stencil:64", *files]:
        yield Plan("many-rhs", system, "jacobi", "rhs", 3, ["60@0" if system == "poisson:1000" else "100@0"])
    for side in (1000, 2000, 3163):
        yield Plan("growth", f"poisson:{side}", "jacobi", "ours", 3, ["60@0"])
    for system in ("poisson:102", "poisson:1000"):
        yield Plan("threads", system, "jacobi", "two", 5, ["150@0"])


def run(plan: Plan, command: list[str], threads: int) -> Race:
    words = [plan.system, plan.preconditioner, str(plan.shift), plan.field, str(plan.repeats), *plan.goals]
    print(plan.part, *words, flush=True)
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": "1"}
    if threads > 1:
        environment.update(OMP_PROC_BIND="spread", OMP_PLACES="threads")
    output = subprocess.run([*command, *words], env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout
    facts, *samples = (json.loads(line) for line in output.splitlines() if line.startswith("{"))
    name = Path(plan.system).name.removesuffix(".mtx.gz").replace(":", " ")
    return Race(plan.part, name, plan.preconditioner, samples=[Sample(**sample) for sample in samples], **facts)


def load(path: Path) -> list[Race]:
    stored = json.loads(path.read_text()) if path.exists() else []
    return [Race(samples=[Sample(**sample) for sample in race.pop("samples")], **race) for race in stored]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--race", required=True, help="the racing program, from -DPCGRR_BUILD_BENCHMARK=ON")
    parser.add_argument("--launcher", default="mpiexec -n 2", help="such as 'srun -n 240'")
    parser.add_argument("--threaded-race", help="the same program on a Trilinos with OpenMP")
    parser.add_argument("--matrices", type=Path, default=ROOT.parent / "shared/matrices")
    parser.add_argument("--output", type=Path, default=ROOT / "docs/results")
    parser.add_argument("--parts", nargs="*", choices=PARTS, help="run only these, and keep the others from the last run")
    parser.add_argument("--thorough", action="store_true", help="repeat the long solves too")
    given = parser.parse_args()

    store = Path(given.race).with_name("races.json")
    parts = PARTS if given.parts is None else given.parts
    races = [race for race in load(store) if race.part.split()[0] not in parts]
    for plan in plans(given.matrices, given.thorough):
        if plan.part in parts and plan.part != "threads":
            races.append(run(plan, [*shlex.split(given.launcher), given.race], 1))
        elif plan.part in parts and given.threaded_race:
            races += [dataclasses.replace(run(plan, [given.threaded_race], threads), part=f"threads {threads}") for threads in (1, 2)]
        store.write_text(json.dumps([dataclasses.asdict(race) for race in races]))
    given.output.mkdir(parents=True, exist_ok=True)
    report.write(races, given.launcher, given.output)
    print(f"Wrote {given.output / 'speed.md'}")


if __name__ == "__main__":
    main()
