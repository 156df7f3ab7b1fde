"""Runs the benchmark's races, one after the other, and writes their tables and plots."""

import argparse
import dataclasses
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Optional

import cache_simulation
import drift
import muelu_driver
import plans
import report
import targets
from results import Race, Sample

ROOT = Path(__file__).resolve().parent.parent
OVER_TCP = ["--mca", "pml", "ob1", "--mca", "btl", "self,tcp", "--mca", "btl_tcp_if_include", "lo"]  # Open MPI's words

Store = dict[str, list[Race]]  # by the name of the plan


def run(plan: plans.Plan, command: list[str], threads: int = 1) -> Race:
    words = [plan.system, plan.preconditioner, str(plan.shift), plan.field, plan.mode, str(plan.repeats), *plan.goals]
    environment = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    if threads > 1:
        environment.update(OMP_PROC_BIND="spread", OMP_PLACES="threads")
    output = subprocess.run([*command, *words], env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout
    facts, *samples = (json.loads(line) for line in output.splitlines() if line.startswith("{"))
    return Race(plan.part, plan.system_name, plan.preconditioner, plan.mode, samples=[Sample(**sample) for sample in samples], field=plan.field, **facts)


def simulate(plan: plans.Plan, program: str) -> Race:
    with tempfile.TemporaryDirectory() as folder:
        race = run(plan, [*cache_simulation.launcher(Path(folder)), program])
        for number, sample in enumerate(race.samples, 1):
            sample.moved_bytes = cache_simulation.moved_bytes(Path(folder), number) / race.rows / sample.iterations
    return race


def races_of(plan: plans.Plan, given: argparse.Namespace) -> list[Race]:
    launcher = shlex.split(given.launcher)
    if plan.part == "driver":
        library = given.race.resolve().parent.parent / "lib/libpcgrr_belos.so"
        return muelu_driver.races(plan, launcher, given.driver.resolve(), library) if given.driver else []
    if plan.part == "drift":
        program = given.race.with_name("drift")
        loops = drift.run([*launcher, str(program)]) if program.exists() else []
        return [Race(plan.part, plan.system, plan.preconditioner, plan.mode, 0, 0, 0, 0, [], loop_rows=tuple(loops))] if loops else []
    if plan.part == "bytes":
        return [simulate(plan, given.race)]
    if plan.part == "python":
        return [run(plan, [sys.executable, "-B", str(ROOT / "benchmark/scipy_race.py")])]
    if plan.part == "tcp":
        return [run(plan, [*launcher, *OVER_TCP, given.race])] if "openmpi" in given.launcher else []
    if plan.part == "threads":
        counts = (1, 2) if given.threaded_race else ()
        return [dataclasses.replace(run(plan, [given.threaded_race], threads), part=f"threads {threads}") for threads in counts]
    return [run(plan, [*launcher, given.race])]


def run_part(part: list[plans.Plan], given: argparse.Namespace, store: Store, path: Path) -> list[str]:
    """Saves each result as it comes, so that an interrupted run loses little. Returns the plans that failed."""
    def attempt(plan: plans.Plan) -> Optional[list[Race]]:
        try:
            return races_of(plan, given)
        except (subprocess.CalledProcessError, muelu_driver.Failure) as error:
            print(error, file=sys.stderr)
            return None

    start, failed = time.monotonic(), []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        # A simulation reads no clock, so several may run at once.
        outcomes = pool.map(attempt, part) if part[0].part == "bytes" else map(attempt, part)
        for number, (plan, races) in enumerate(zip(part, outcomes), 1):
            print(f"[{number}/{len(part)}, {time.monotonic() - start:.0f} s] {plan.name}{' FAILED' if races is None else ''}", flush=True)
            store[plan.name] = races or []
            failed += [plan.name] if races is None else []
            path.write_text(json.dumps({name: [dataclasses.asdict(race) for race in kept] for name, kept in store.items()}))
            for line in targets.verdicts(store[plan.name]):
                print("   ", line, flush=True)
    return failed


def load(path: Path) -> Store:
    stored = json.loads(path.read_text()) if path.exists() else {}
    return {name: [Race(samples=[Sample(**sample) for sample in race.pop("samples")], **race) for race in races] for name, races in stored.items()}


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--race", type=Path, required=True, help="the racing program, from -DPCGRR_BUILD_BENCHMARK=ON")
    parser.add_argument("--launcher", default="mpiexec -n 2", help="such as 'srun -n 240'")
    parser.add_argument("--driver", type=Path, help="MueLu's Driver, with scaling.xml beside it")
    parser.add_argument("--threaded-race", help="the same program on a Trilinos with OpenMP")
    parser.add_argument("--matrices", type=Path, default=Path("matrices"), help="the folder that tools/fetch-matrices fills")
    parser.add_argument("--meshes", type=Path, default=Path("meshes"), help="the folder that meshes.py fills")
    parser.add_argument("--output", type=Path, help="by default the manual's folder, or the racing program's with --quick")
    parser.add_argument("--parts", nargs="*", choices=[*plans.PARTS, *plans.ON_REQUEST],
                        help=f"run only these, and keep the others from earlier runs; {', '.join(plans.ON_REQUEST)} runs only if it is named")
    parser.add_argument("--only", default="", metavar="TEXT", help="run only the races whose line of progress has this text")
    parser.add_argument("--samples", type=float, metavar="SHARE", help="take this share of the usual number of samples")
    parser.add_argument("--quick", action="store_true", help="the meshes alone, with few samples")
    parser.add_argument("--thorough", action="store_true", help="repeat the long solves too, and run the Driver on more sizes")
    return parser.parse_args()


def main() -> None:
    given = arguments()
    os.environ.update(PYTHONPATH=str(given.race.resolve().parent.parent / "python"), OPENBLAS_NUM_THREADS="1")
    path = given.race.with_name("quick-races.json" if given.quick else "races.json")
    output = given.output or (given.race.parent if given.quick else ROOT / "docs/results")
    parts = given.parts if given.parts is not None else plans.MESH_PARTS if given.quick else plans.PARTS
    everything = list(plans.everything(given.meshes, given.matrices, given.thorough))
    chosen = [plans.shortened(plan, given.samples or (1 / 3 if given.quick else 1), given.quick) for plan in everything if given.only in plan.name]
    store, failed = load(path), []
    for name in parts:
        if part := [plan for plan in chosen if plan.part == name]:
            failed += run_part(part, given, store, path)

    known = plans.everything(given.meshes, given.matrices, True)
    races = [race for plan in known for race in store.get(plan.name, [])]
    output.mkdir(parents=True, exist_ok=True)
    report.write(races, given.launcher, output)
    verdicts = list(targets.verdicts(races))
    missed = [line for line in verdicts if line.startswith("MISSED")]
    print(f"Wrote {output / 'speed.md'}. It meets {len(verdicts) - len(missed)} of {len(verdicts)} targets.", *missed, sep="\n")
    if failed:
        raise SystemExit("These failed:\n" + "\n".join(failed))


if __name__ == "__main__":
    main()
