"""Solves the paper's systems to their floors with each method, and sets the results beside the paper's."""

import argparse
import csv
import json
import math
import os
import random
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
VARIANTS: dict[str, list[str]] = {
    "CG": ["--method", "cg"],
    "CG-CG": ["--method", "cg-cg"],
    "p-CG": ["--method", "p-cg"],
    "p-CG-rr, published": ["--criterion", "published"],
    "p-CG-rr, default": [],
}
# The label, colour and dashes of each variant that the plots show.
COMPARED = {"p-CG-rr, default": ("pcgrr", "#d62728", 1), "CG": ("classical CG", "#000000", 2), "p-CG": ("plain pipelined CG", "#0072b2", 4)}
HEADER = (
    "| system | CG: paper | ours | CG-CG: paper | ours | p-CG: paper | ours | p-CG-rr: paper | published | default |\n"
    "|---|---|---|---|---|---|---|---|---|---|"
)

Report = dict[str, Any]


@dataclass
class Runner:
    command: str
    scratch: Path

    def solve(self, words: list[str]) -> Report:
        done = subprocess.run([self.command, "--json", *words], capture_output=True, check=False)
        report: Report = json.loads(done.stdout)
        if report["status"] == "failed":
            raise SystemExit(report["message"])
        return report

    def floors(self, system: list[str]) -> list[Report]:
        runs = [[*system, *variant, "--tol", "0", "--max-iters", "20000"] for variant in VARIANTS.values()]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return list(pool.map(self.solve, runs))

    def random_guess(self, rows: int) -> str:
        generator, path = random.Random(rows), self.scratch / "guess.mtx"
        values = "".join(f"{generator.random()!r}\n" for _ in range(rows))
        path.write_text(f"%%MatrixMarket matrix array real general\n{rows} 1\n{values}")
        return str(path)


def rows_of(name: str) -> list[list[str]]:
    return [line.split() for line in (HERE / name).read_text().splitlines() if not line.startswith("#")]


def cell(residual: float, iterations: object, replacements: object = None) -> str:
    return f"{residual:.1e} ({iterations}{'' if replacements is None else f', {replacements}'})"


def table_row(label: str, printed: list[str], reports: list[Report]) -> str:
    """`printed` has the paper's four methods, and then its replacements."""
    cells = [label]
    for k, report in enumerate(reports):
        if k < 4:
            iterations, residual = printed[k].split("@")
            cells.append(cell(float(residual), iterations, printed[4] if k == 3 else None))
        note = "" if report["status"] in ("stagnated", "converged") else f" {report['status']}"
        cells.append(cell(report["relative_residual"], report["iterations"], report["replacements"] if k >= 3 else None) + note)
    return "| " + " | ".join(cells) + " |"


def laplacians(runner: Runner, guess: str) -> list[str]:
    lines = [HEADER]
    for side, kind, *printed in rows_of("laplacians.txt"):
        if kind == guess:
            start = ["--x0", runner.random_guess(int(side) ** 2)] if guess == "random" else []
            lines.append(table_row(f"lapl{side}", printed, runner.floors(["--poisson", side, "--precond", "none", *start])))
    return lines


def matrices(runner: Runner, folder: Path) -> list[str]:
    lines = [HEADER]
    against = ["| system | floor over CG's | iterations to 10 x CG's floor | over CG's | replacements | iterations to the floor |",
               "|---|---|---|---|---|---|"]
    ratios, costs = [], []
    for name, preconditioner, shift, floor, steps, *printed in rows_of("matrices.txt"):
        system = [str(folder / f"{name}.mtx.gz"), "--precond", preconditioner, "--ilu-shift", shift]
        reports = runner.floors(system)
        lines.append(table_row(f"{name}, {preconditioner}{'' if shift == '0' else f' {shift}'}", printed, reports))
        near = runner.solve([*system, "--tol", repr(10 * float(floor))])
        ratios.append(near["iterations"] / int(steps))
        costs.append((near["iterations"] + 3 * near["replacements"]) / int(steps))
        against.append(f"| {name} | {reports[-1]['relative_residual'] / float(floor):.2f} | {near['iterations']} | {ratios[-1]:.2f} "
                       f"| {near['replacements']} | {reports[-1]['iterations']} |")
    mean, cost = (math.prod(values) ** (1 / len(values)) for values in (ratios, costs))
    return [*lines, "", "## The default against classical CG", "", *against, "",
            f"Iterations over CG's: geometric mean {mean:.3f}, worst {max(ratios):.2f}. "
            f"With a replacement counted as three iterations, the mean is {cost:.2f}."]


def history_of(runner: Runner, system: list[str], variant: str) -> Path:
    history = runner.scratch / f"{variant}.csv"
    runner.solve([*system, *VARIANTS[variant], "--tol", "0", "--history", str(history), "--true-residual"])
    return history


def curve(history: Path, column: str, label: str, colour: str, dash: int = 1) -> str:
    return f'"{history}" using "iteration":"{column}" with lines lw 2 dt {dash} lc rgb "{colour}" title "{label}"'


def gnuplot(picture: Path, width: int, commands: list[str]) -> None:
    script = [f'set terminal pngcairo size {width},480 font ",11"; set output "{picture}"; set datafile separator ","',
              'set logscale y; set format y "10^{%T}"; set yrange [1e-17:10]; set grid; set xlabel "iteration"', *commands]
    subprocess.run(["gnuplot"], input="\n".join(script), text=True, check=True)


def compare_methods(runner: Runner, system: list[str], title: str) -> str:
    """Each curve ends where its method can get no further, which a dot marks."""
    plots = []
    for variant, (label, colour, dash) in COMPARED.items():
        history = history_of(runner, system, variant)
        last = list(csv.DictReader(history.read_text().splitlines()))[-1]
        plots += [curve(history, "true_residual", label, colour, dash),
                  f'"+" using ({last["iteration"]}):({last["true_residual"]}) every ::0::0 with points pt 7 ps 1.6 lc rgb "{colour}" notitle']
    return f'set title "{title}"; set ylabel "true residual, |b - Ax| / |b|"; plot ' + ", ".join(plots)


def draw(runner: Runner, system: list[str], title: str, picture: Path) -> None:
    """The methods' true residuals, and beside them the gaps that decide where they end."""
    residuals = compare_methods(runner, system, title)
    gaps = [curve(runner.scratch / f"{variant}.csv", "true_gap", *style) for variant, style in COMPARED.items()]
    gaps.append(curve(runner.scratch / "p-CG-rr, default.csv", "estimated_gap", "pcgrr's estimate", "#e69f00", 3))
    gnuplot(picture, 1200, ["set multiplot layout 1,2", residuals, 'set title "The gap between the recursive and the true residual"',
                            'set ylabel "gap over |b|"; plot ' + ", ".join(gaps)])


def draw_for_readme(runner: Runner, picture: Path) -> None:
    gnuplot(picture, 800, [compare_methods(runner, ["--poisson", "200"], "A 200 x 200 Poisson system, solved as far as each method gets")])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", required=True, help="the pcgrr command")
    parser.add_argument("--matrices", type=Path, required=True, help="the folder of NAME.mtx.gz")
    parser.add_argument("--output", type=Path, default=ROOT / "docs/results", help="the folder to write to")
    parser.add_argument("--plots-only", action="store_true", help="leave the tables as they are")
    given = parser.parse_args()
    given.output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        runner = Runner(given.command, Path(scratch))
        draw(runner, ["--poisson", "50", "--precond", "none"], "lapl50", given.output / "lapl50.png")
        draw_for_readme(runner, given.output / "history.png")
        if given.matrices.is_dir():
            draw(runner, [str(given.matrices / "bcsstk15.mtx.gz")], "bcsstk15 with Jacobi", given.output / "bcsstk15.png")
        if given.plots_only:
            return
        page = ["# The paper's tables, reproduced", "",
                "Written by `tools/paper/reproduce`, on one rank. A cell has the lowest true relative residual, and then the",
                "iterations and any replacements. [Accuracy](../accuracy.md) explains the differences.", "",
                "## Table 1, from x0 = 0", "", *laplacians(runner, "zero"), "",
                "## Table 1, from a random x0", "", *laplacians(runner, "random"), "", "## Table 2", ""]
        pictures = ["![lapl50](lapl50.png)"]
        if given.matrices.is_dir():
            page += matrices(runner, given.matrices)
            pictures += ["", "![bcsstk15](bcsstk15.png)"]
        else:
            page.append("Skipped: the matrices were not found.")
            print(f"Table 2 is skipped: {given.matrices} is not there; see docs/accuracy.md")
    (given.output / "paper.md").write_text("\n".join([*page, "", "## Histories", "", *pictures, ""]))
    print(f"Wrote {given.output / 'paper.md'}")


if __name__ == "__main__":
    main()
