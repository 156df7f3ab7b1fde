"""Counts the bytes that a solve moves to and from memory, in callgrind's simulation of a core's caches."""

from pathlib import Path

LINE_BYTES, CACHE_BYTES = 64, 2 * 1024**2
# Misses of the last level, and those of them that also write a line back.
TRAFFIC = ["ILmr", "DLmr", "DLmw", "ILdmr", "DLdmr", "DLdmw"]


def launcher(folder: Path) -> list[str]:
    return ["env", "HWLOC_COMPONENTS=-x86", "valgrind", "--quiet", "--tool=callgrind", "--instr-atstart=no", "--cache-sim=yes", "--simulate-wb=yes",
            f"--I1=32768,8,{LINE_BYTES}", f"--D1=32768,8,{LINE_BYTES}", f"--LL={CACHE_BYTES},16,{LINE_BYTES}",
            f"--log-file={folder / 'log'}", f"--callgrind-out-file={folder / 'counts'}"]


def moved_bytes(folder: Path, solve: int) -> int:
    """Of the solve with this number, from 1. Callgrind leaves out zeros at the end of a line."""
    lines = dict(line.split(":", 1) for line in (folder / f"counts.{solve}").read_text().splitlines() if line.startswith(("events:", "totals:")))
    counts = dict(zip(lines["events"].split(), map(int, lines["totals"].split())))
    return LINE_BYTES * sum(counts.get(event, 0) for event in TRAFFIC)
