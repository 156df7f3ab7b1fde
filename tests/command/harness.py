"""Runs the command in a scratch folder. ctest sets PCGRR, MPIEXEC, SAMPLES and DUMP_PROGRAM."""

import json
import math
import os
import shlex
import subprocess
import tempfile
import unittest
from pathlib import Path

PCGRR = os.environ["PCGRR"]
GENERAL = "%%MatrixMarket matrix coordinate real general\n"
SYMMETRIC = "%%MatrixMarket matrix coordinate real symmetric\n"
ARRAY = "%%MatrixMarket matrix array real general\n"


def launcher(ranks):
    return [PCGRR] if ranks == 1 else [*shlex.split(os.environ["MPIEXEC"]), str(ranks), PCGRR]


def poisson_residual(side, x):
    """|b - Ax| / |b| for --poisson and its default b."""
    residual = size = 0.0
    for row in range(side * side):
        near = [row + step for step, inside in ((-side, row >= side), (-1, row % side > 0),
                (1, row % side < side - 1), (side, row + side < side * side)) if inside]
        b = (4 - len(near)) / side
        residual += (b - 4 * x[row] + sum(x[k] for k in near)) ** 2
        size += b * b
    return math.sqrt(residual / size)


class CommandTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def run_command(self, *words, ranks=1, **keywords):
        keywords.setdefault("input", b"")
        return subprocess.run([*launcher(ranks), *map(str, words)], cwd=self.folder, capture_output=True,
                              timeout=300, check=False, **keywords)

    def report(self, *words, status=0, **keywords):
        done = self.run_command(*words, "--json", **keywords)
        self.assertEqual(done.returncode, status, done.stderr)
        return json.loads(done.stdout.decode("utf-8"), parse_constant=self.fail)

    def refused(self, words, *causes, **keywords):
        done = self.run_command(*words, **keywords)
        self.assertEqual(done.returncode, 2, done.stderr)
        messages = [line for line in done.stderr.decode(errors="replace").splitlines() if line.startswith("pcgrr: ")]
        self.assertEqual(len(messages), 1, done.stderr)
        for cause in causes:
            self.assertIn(cause, messages[0])

    def solution(self, name="x.mtx"):
        banner, size, *values = (self.folder / name).read_text().splitlines()
        self.assertEqual(banner + "\n", ARRAY)
        self.assertEqual(math.prod(map(int, size.split())), len(values))
        return [float(value) for value in values]
