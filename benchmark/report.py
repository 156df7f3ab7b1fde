"""The manual's page of measured speed."""

import platform
import subprocess
from pathlib import Path
from typing import Iterable

import application_report
import mesh_report
import model
import polynomial_report
import targets
from results import BELOS, FEW, OURS, Race, Sample, of_part
from layout import figure, table, timing

PIPECGRR = "PETSc pipecgrr"
# Read and written by the fused pass and the product. The packed Poisson matrix stays in the cache, as its slices are alike.
DOUBLES_PER_ROW = {"none": 15, "jacobi": 17}
PAPERS_CORES, MOST_CORES = 240, 100000
NOT_FINITE = 1e300  # the racing program's stand-in, as JSON has no infinity
COLOURS = dict(zip([*FEW, f"{OURS}, degree 7"], ["#000000", "#0072b2", "#999999", "#009e73", "#d62728", "#e69f00"]))

Curves = dict[str, list[tuple[float, float]]]


def iteration_goals(races: list[Race]) -> Iterable[tuple[Race, int, dict[str, Sample]]]:
    for part, latency in targets.GRIDS:
        for race in of_part(races, part):
            yield race, latency, race.goal(race.counted if part == "large" else 1e-8, latency)


def ratio_rows(races: list[Race]) -> Iterable[list[str]]:
    for race, latency, goal in iteration_goals(races):
        other = min((s for s in goal.values() if s.solver not in (OURS, BELOS)), key=lambda s: s.per_iteration)
        cells = [f"{peer.per_iteration / goal[OURS].per_iteration:.2f}" if peer else "" for peer in (goal[BELOS], other, goal.get(PIPECGRR))]
        yield [race.label, str(latency), *cells, other.solver]


def by_solver(title: str, note: str, columns: dict[str, dict[str, str]]) -> list[str]:
    solvers = dict.fromkeys(solver for column in columns.values() for solver in column)
    return table(title, note, ["solver", *columns], ([name, *(column.get(name, "") for column in columns.values())] for name in solvers))


def failure(sample: Sample) -> str:
    return "broke down" if sample.residual >= NOT_FINITE else f"no: {sample.residual:.0e}"


def solve_columns(races: list[Race], target: float) -> dict[str, dict[str, str]]:
    columns = {}
    for race in races:
        if goal := race.goal(target):
            column = {name: timing(s, 1e3 * s.median) if s.reached else failure(s) for name, s in goal.items()}
            best = min((s.median for s in goal.values() if s.solver != OURS and s.reached), default=0)
            column["**best peer over pcgrr**"] = f"**{best / goal[OURS].median:.2f}**" if best else "no peer"
            column["pcgrr's residual"] = f"{goal[OURS].residual:.1e}"
            columns[race.label] = column
    return columns


def traffic_rows(races: list[Race]) -> Iterable[list[str]]:
    for race in of_part(races, "large") + of_part(races, "growth"):
        ours = race.goal(race.counted)[OURS]
        moved = 8 * DOUBLES_PER_ROW[race.preconditioner] * race.rows
        yield [race.label, f"{race.rows:,}", str(ours.iterations), timing(ours, 1e9 * ours.per_iteration / race.rows),
               figure(ours.peak_bytes / race.rows), figure(moved / ours.per_iteration / 1e9), figure(race.bandwidth / 1e9)]


def many_rhs_rows(races: list[Race]) -> Iterable[list[str]]:
    for race in of_part(races, "many-rhs"):
        together, apart = (race.goal(race.counted)[f"{OURS} {way}"] for way in ("together", "apart"))
        yield [race.label, timing(together, 1e3 * together.median), timing(apart, 1e3 * apart.median), f"{together.median / apart.median:.2f}"]


def thread_rows(races: list[Race]) -> Iterable[list[str]]:
    for race in (race for race in races if race.part.startswith("threads")):
        ours, belos = (race.goal(race.counted)[name] for name in (OURS, BELOS))
        yield [race.label, race.part.split()[1], timing(ours, 1e6 * ours.per_iteration), timing(belos, 1e6 * belos.per_iteration),
               f"{belos.per_iteration / ours.per_iteration:.2f}"]


def plot(picture: Path, title: str, axes: str, curves: Curves) -> list[str]:
    styles = [f'"-" with linespoints lw {3 if name.startswith(OURS) else 1.5} pt {k + 4} lc rgb "{COLOURS[name]}" title "{name}"'
              for k, name in enumerate(curves)]
    script = [f'set terminal pngcairo size 1000,520 font ",11"; set output "{picture}"; set title "{title}"; set key outside; set grid',
              f'set ylabel "microseconds for an iteration"; set logscale y; {axes}', "plot " + ", ".join(styles)]
    for points in curves.values():
        script += [*(f"{x} {1e6 * y}" for x, y in points), "e"]
    subprocess.run(["gnuplot"], input="\n".join(script) + "\n", text=True, check=True)
    return [f"![{title}]({picture.name})", ""]


def sweep_section(sweep: Race, folder: Path) -> list[str]:
    curves: Curves = {}
    for sample in (s for s in sweep.samples if s.iterations > 0 and s.solver in COLOURS):
        curves.setdefault(sample.solver, []).append((sample.latency, sample.per_iteration))
    latencies = sorted({s.latency for s in sweep.samples})
    columns = {f"{latency:g}": {name: figure(1e6 * s.per_iteration) for name, s in sweep.goal(sweep.counted, latency).items()} for latency in latencies}
    axes = 'set xlabel "simulated microseconds for a reduction"; set nonlinear x via log(x + 10) inverse exp(x) - 10; set xrange [0:1000]; '
    return [*by_solver("Slow reductions (a simulation)", f"Microseconds for an iteration on {sweep.label}, by the reduction's.", columns),
            *plot(folder / "latency.png", f"Simulated latency: {sweep.label}", axes + f"set xtics ({', '.join(columns)})", curves)]


def model_section(sweep: Race, large: Race, races: list[Race], folder: Path) -> list[str]:
    costs = model.fit(sweep, large, sweep.ranks)
    memory = "The bytes have not been simulated, so each core has the bandwidth that it has here."
    for race in (race for race in of_part(races, "bytes") if race.field == "few"):
        model.add_bytes(costs, race)
        memory = f"Each core moves its simulated bytes at {model.BYTES_A_SECOND / 1e9:g} GB/s at most, as on a full node."
    for race in (race for race in of_part(races, "polynomial") if race.system == sweep.system):
        costs.update(model.with_polynomials(costs[OURS], race))
    counts = [2, 12, 48, PAPERS_CORES, 1000, 10000, MOST_CORES]
    columns, pictures = {}, []
    for kind, size in (("strong", "a million unknowns"), ("weak", "5,200 unknowns a core")):
        curves: Curves = {name: [(cores, cost.iteration(1e6 / cores if kind == "strong" else 5200, cores)) for cores in counts]
                          for name, cost in costs.items()}
        pictures += plot(folder / f"{kind}-scaling.png", f"A model of {kind} scaling: {size}", 'set xlabel "cores"; set logscale x',
                         {name: points for name, points in curves.items() if name in COLOURS})
        for cores in (PAPERS_CORES, MOST_CORES):
            columns[f"{kind}, {cores:,} cores"] = {name: figure(1e6 * dict(points)[cores]) for name, points in curves.items()}
    return [*by_solver("Scaling (a model, not a measurement)", f"Microseconds for an iteration, or with a polynomial for the same progress. {memory}",
                       columns),
            *pictures]


def processor() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text() if info.exists() else ""
    names = [line.split(":")[1].strip() for line in text.splitlines() if line.startswith("model name")]
    vectors = " (AVX-512)" if " avx512f" in text else " (AVX2)" if " avx2" in text else ""
    return f"{len(names)} x {names[0]}{vectors}" if names else platform.machine()


def write(races: list[Race], launcher: str, folder: Path) -> None:
    solves = [race for part in ("small", "large-solve", "others") for race in of_part(races, part)]
    per_iteration = {f"{race.label}, {latency} µs": {name: timing(s, 1e6 * s.per_iteration) for name, s in goal.items()}
                     for race, latency, goal in iteration_goals(races)}
    page = ["# Measured speed", "",
            f"Written by `benchmark/run` on {processor()}, with `{launcher}`. Times are medians, with their spread",
            "where a run was repeated. [Speed](../speed.md) gives the method. Added latency is simulated.", "",
            *application_report.with_new_solvers(races), *mesh_report.sections(races), *application_report.of_drift(races),
            *application_report.of_bytes(races), *polynomial_report.sections(races),
            *table("Poisson on a grid", "The peer's time for an iteration over pcgrr's. From here on each solve has a new solver, on a kept matrix.",
                   ["system", "added µs", BELOS, "fastest other peer", PIPECGRR, "that other peer"], ratio_rows(races)),
            *by_solver("Time for an iteration", "Microseconds.", per_iteration)]
    for target in (1e-8, 1e-12):
        page += by_solver(f"Time to a true residual of {target:g}", "Milliseconds, or the residual at which a solver ended.", solve_columns(solves, target))
    page += table("Growth and memory traffic", "pcgrr alone. Traffic is counted from the kernels' loads and stores; the bandwidth is that of y += a x.",
                  ["system", "unknowns", "iterations", "ns a row and iteration", "bytes a row", "GB/s moved", "GB/s measured"], traffic_rows(races))
    page += table("Eight right-hand sides", "Milliseconds for the same iterations.", ["system", "together", "apart", "ratio"], many_rhs_rows(races))
    page += table("One rank with threads", "Microseconds for an iteration, on Trilinos with MPICH and OpenMP.",
                  ["system", "threads", OURS, BELOS, "ratio"], thread_rows(races))
    for sweep in of_part(races, "sweep"):
        page += sweep_section(sweep, folder)
        for large in of_part(races, "large")[:1]:
            page += model_section(sweep, large, races, folder)
    (folder / "speed.md").write_text("\n".join(page))
