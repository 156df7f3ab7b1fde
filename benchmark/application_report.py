"""The tables of solves as applications make them, each with a new solver, and of the bytes that solvers move and keep."""

from typing import Iterable

import cache_simulation
import drift
import model
from layout import figure, table, timing
from mesh_report import DUEL, duel
from results import BELOS, NO_COPIES, OURS, Race, copy_bytes, of_part

DRIVER_WORK = ["one solve", "ten solves", "whole program, one solve", "whole program, ten solves"]


def driver_rows(races: list[Race]) -> Iterable[list[str]]:
    runs = of_part(races, "driver")
    for system in dict.fromkeys(race.system for race in runs):
        for race in sorted((race for race in runs if race.system == system), key=lambda race: DRIVER_WORK.index(race.mode)):
            ours, belos = (race.first_goal[name] for name in (OURS, BELOS))
            yield [system, f"{race.rows:,}", race.mode, f"{ours.iterations}, {belos.iterations}", ours.path,
                   timing(ours, 1e3 * ours.median), timing(belos, 1e3 * belos.median), f"**{belos.median / ours.median:.2f}**"]


def byte_rows(races: list[Race]) -> Iterable[list[str]]:
    for race in of_part(races, "bytes"):
        goal = race.first_goal
        ours, belos = goal[OURS], goal[BELOS]
        yield [race.label, ours.path if race.preconditioner != "none" else "",
               *(f"{goal[name].moved_bytes:,.0f}" if name in goal else "" for name in (BELOS, "PETSc cg", OURS)),
               f"**{belos.moved_bytes / ours.moved_bytes:.2f}**"]


def full_node_rows(races: list[Race]) -> Iterable[list[str]]:
    timed = {race.label: race for race in of_part(races, "meshes") + of_part(races, "multigrid")}
    for simulated in (race for race in of_part(races, "bytes") if race.label in timed):
        race = timed[simulated.label]
        here = [race.first_goal[name].per_iteration * race.ranks / race.rows for name in (OURS, BELOS)]
        full = [max(seconds, simulated.first_goal[name].moved_bytes / model.BYTES_A_SECOND) for name, seconds in zip((OURS, BELOS), here)]
        yield [race.label, *(cell for ours, belos in (here, full) for cell in (figure(1e9 * ours), figure(1e9 * belos), f"**{belos / ours:.2f}**"))]


def memory_rows(races: list[Race]) -> Iterable[list[str]]:
    for race in of_part(races, "memory"):
        goal = race.first_goal
        sizes = (goal[BELOS].peak_bytes, goal[NO_COPIES].peak_bytes, goal[OURS].peak_bytes, goal[OURS].held_bytes, goal[OURS].matrix_bytes)
        yield [race.label, *(figure(size / 1e6) for size in sizes), *(f"**{size / goal[OURS].matrix_bytes:.2f}**" for size in copy_bytes(goal))]


def with_new_solvers(races: list[Race]) -> list[str]:
    def duels(part: str) -> list[list[str]]:
        return [[race.label, race.first_goal[OURS].path, *duel(race.first_goal)] for race in of_part(races, part)]

    return [*table("MueLu's Driver", "The unchanged program with its stock list and `--belosType=cg`, to 1e-12. pcgrr takes Belos CG's place through "
                   "`LD_PRELOAD` and `PCGRR_REPLACE_CG=1`. Each solve has a new solver. The times are the Driver's own: \"Belos Solve\", and "
                   "\"Global Time\" for the whole program, which also builds the matrix and sets MueLu up.",
                   ["system", "rows", "work", "iterations: pcgrr, Belos CG", "path", "pcgrr, ms", "Belos CG, ms", "ratio"], driver_rows(races)),
            *table("A new solver for each solve", "Time to a true residual of 1e-5. The matrix and the hierarchy are kept, and with them pcgrr's copies.",
                   ["system", "path", *DUEL], duels("new-solver")),
            *table("First solves", "Time to a true residual of 1e-5 with a new matrix, preconditioner and solver, so that any copy is made within the time.",
                   ["system", "path", *DUEL], duels("first"))]


def of_drift(races: list[Race]) -> list[str]:
    note = "Loops whose matrix changes a little between solves, with `amg`. The seconds are those of all set-ups and solves, in a single run."
    return [line for race in of_part(races, "drift") for line in ("## Multigrid for a matrix that drifts", "", note, "", *drift.table(race.loops), "")]


def of_bytes(races: list[Race]) -> list[str]:
    return [*table("Memory", "Megabytes that a first solve adds, over all ranks. The matrices are the caller's, as CSR: A, and ILU's factors or a "
                   "hierarchy's A, P and R. The copies are what pcgrr adds beyond its solve with \"Tuning\" = \"tpetra product\". "
                   "In `varying`, no two rows of the Poisson matrix are alike.",
                   ["system", "Belos CG at its peak", "pcgrr with no copies", "pcgrr at its peak", "pcgrr keeps", "the matrices",
                    "copies kept, over the matrices", "at their peak"], memory_rows(races)),
            *table("Bytes moved (a simulation)", "Bytes to and from memory for a row and an iteration, in the third solve of a kept solver. Callgrind "
                   f"simulates one core with {cache_simulation.CACHE_BYTES // 1024**2} MB of cache. It has no AVX-512, so the AVX2 kernels run.",
                   ["system", "path", BELOS, "PETSc cg", OURS, "Belos CG's over pcgrr's"], byte_rows(races)),
            *table("A full node (a model, not a measurement)", "Nanoseconds of a core for a row and an iteration, with solvers kept. On a full node "
                   f"it takes the time measured here, or that of the simulated bytes at {model.BYTES_A_SECOND / 1e9:g} GB/s for each core if that is longer.",
                   ["system", "pcgrr here", "Belos CG here", "ratio", "pcgrr on a full node", "Belos CG on a full node", "ratio"], full_node_rows(races))]
