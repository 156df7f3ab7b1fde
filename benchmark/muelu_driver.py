"""Times MueLu's unchanged Driver with Belos CG, and with pcgrr preloaded in its place."""

import re
import subprocess
from pathlib import Path

from plans import Plan
from results import BELOS, OURS, Race, Sample

TOLERANCE = 1e-12  # the Driver's default
SOLVES = {"one solve": 1, "ten solves": 10}
TIMERS = {"": "Driver: 5 - Belos Solve", "whole program, ": "Driver: S - Global Time"}


class Failure(Exception):
    """The Driver did not solve, or not with the solver that was asked for."""


def seconds_of(timer: str, output: str) -> float:
    """The slowest rank's. A row has one figure on one rank, and else the least, the mean, the largest and a mean over calls."""
    figures = re.findall(r"(\S+) \(\S+\)", re.findall(rf"^{timer} .*", output, re.MULTILINE)[-1])
    return float(figures[2 if len(figures) > 1 else 0])


def run_once(command: list[str], folder: Path, solver: str, solves: int) -> str:
    done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    by_ours = len(re.findall(r"Iterative Solver: +Pipelined CG RR", done.stdout))
    converged = done.stdout.count("SUCCESS:  Belos converged!")
    if done.returncode != 0 or converged != solves or by_ours != (solves if solver == OURS else 0):
        raise Failure(f"{done.stdout[-3000:]}\nWith {solver}, {converged} of the Driver's {solves} solves converged, and pcgrr ran {by_ours}.")
    return done.stdout


def describe(sample: Sample, output: str) -> None:
    sample.iterations = int(re.findall(r"performed for this solve: (\d+)", output)[-1])
    sample.residual = float(re.findall(r"^Iter +\d+, \[ *1\] : +(\S+)", output, re.MULTILINE)[-1])
    sample.path = "".join(re.findall(r"^pcgrr.*preconditioner(?: path)?:? (\w+)", output, re.MULTILINE)[-1:])


def races(plan: Plan, launcher: list[str], driver: Path, library: Path) -> list[Race]:
    kind, side = plan.system.split(":")
    arguments = ["--linAlgebra=Tpetra", "--belosType=cg", f"--matrixType={kind}", *(f"--n{axis}={side}" for axis in "xyz")]
    settings = {BELOS: ["PCGRR_REPLACE_CG=0"], OURS: [f"LD_PRELOAD={library}", "PCGRR_REPLACE_CG=1", "PCGRR_VERBOSE=1"]}
    made = []
    for work, solves in SOLVES.items():
        samples = {prefix: {solver: Sample(solver, TOLERANCE, 0, 0, []) for solver in settings} for prefix in TIMERS}
        for repeat in range(plan.repeats):
            for solver in sorted(settings, reverse=repeat % 2 == 1):
                output = run_once([*launcher, "env", *settings[solver], str(driver), *arguments, f"--resolve={solves - 1}"], driver.parent, solver, solves)
                for prefix, timer in TIMERS.items():
                    samples[prefix][solver].seconds.append(seconds_of(timer, output))
                    describe(samples[prefix][solver], output)
        rows, entries, ranks = map(int, re.findall(r"^ +0 +(\d+) +(\d+) +[\d.]+ +(\d+)", output, re.MULTILINE)[0])
        made += [Race(plan.part, f"{kind} {side}", plan.preconditioner, prefix + work, ranks, rows, entries, 0, list(samples[prefix].values()))
                 for prefix in TIMERS]
    return made
