"""Systems as other programs dump them, parameter files, and the advice in messages."""

import bz2
import gzip
import lzma
import os
import re
import shlex
import shutil
import struct
import subprocess
import sys
import unittest
from pathlib import Path

from harness import GENERAL, CommandTest

DATA = Path(__file__).resolve().parent / "data"
# The system of the files in data/.
ENTRIES = [(i, j, 2 + (i + 1) / 7 if i == j else -1.0) for i in range(7) for j in range(7) if abs(i - j) <= 1]
B = [(i - 2) / 3 for i in range(7)]


def lines(form, rows):
    return "".join(form % row + "\n" for row in rows)


def triplets(form="%d %d %r", base=1, entries=ENTRIES):
    return lines(form, [(i + base, j + base, value) for i, j, value in entries])


def numbered(form, base=0):
    return lines(form, enumerate(B, base))


class KnownSystem(CommandTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(DATA, self.folder, dirs_exist_ok=True)
        self.write("a.mtx", GENERAL + f"7 7 {len(ENTRIES)}\n" + triplets())
        self.write("b", lines("%r", B))

    def solves(self, matrix, rhs, *words, b=B, warning=None, within=1e-13, **keywords):
        """x must solve the system that the files were made from. Only the expected warning may appear."""
        done = self.run_command(matrix, "--rhs", rhs, *words, "--tol", 1e-14, "--output", "x.mtx", **keywords)
        self.assertEqual(done.returncode, 0, done.stderr)
        x, residual = self.solution(), list(b)
        self.assertEqual(len(x), len(b))
        for first in range(0, len(b), 7):
            for i, j, value in ENTRIES:
                residual[first + i] -= value * x[first + j]
        self.assertLess(max(map(abs, residual)), within)
        warnings = [line for line in done.stderr.decode().splitlines() if line.startswith("warning: ")]
        self.assertEqual([warning in line for line in warnings] if warning else warnings, [True] if warning else [])


class Petsc(KnownSystem):
    def test_binary_files_of_either_width(self):
        self.solves("petsc32-A.bin", "petsc64-b.bin")
        self.solves("petsc64-A.bin", "petsc32-b.bin", ranks=2)
        self.solves("petsc64-dense.bin", "-", input=gzip.compress((DATA / "petsc32-b.bin").read_bytes()))
        self.solves("petsc32-sbaij.bin", "b", warning="upper triangle")

    def test_several_objects_in_a_file(self):
        self.assertIn(b"add --rhs petsc32-system.bin", self.run_command("petsc32-system.bin").stderr)
        self.solves("petsc32-system.bin", "petsc32-system.bin", warning="the first vector")
        self.solves("a.mtx", self.write("two", 2 * (DATA / "petsc64-b.bin").read_bytes()), b=2 * B)

    def test_printed_vectors(self):
        self.solves("a.mtx", "petsc-b-matlab.m")
        self.solves("a.mtx", "petsc-b-two-ranks.txt", warning="six digits", within=1e-5)
        self.solves("a.mtx", self.write("b", "Vec Object: b 1 MPI process\n  type: seq\n" + numbered("%d: %r")))

    def test_what_is_not_read_is_named(self):
        whole, vector = (DATA / "petsc32-A.bin").read_bytes(), struct.pack(">ii", 1211214, 7)
        for matrix, cause in ((whole[:-3], "ends early"), (whole[:44] + b"\0\0\0\7" + whole[48:], "column index 7"), (vector + bytes(56), "no matrix"),
                              (whole[:12] + b"\0\0\0\1" + whole[16:], "header says 1"), ((DATA / "petsc-A.txt").read_bytes(), "-ksp_view_mat binary:")):
            self.refused([self.write("bad", matrix)], "bad: ", cause)
        for rhs, cause in ((vector + struct.pack(">14d", *B, *B), "complex"), (vector + struct.pack(">7f", *B), "double precision"), (whole, "no vector")):
            self.refused(["a.mtx", "--rhs", self.write("bad", rhs)], "bad: ", cause)


class Hypre(KnownSystem):
    def test_one_part_or_several_by_any_name(self):
        self.solves("hypre1.A.00000", "hypre1.b.00000")
        self.solves("hypre4.A", "hypre4.b", ranks=2)
        self.solves("hypre4.A.00000", "hypre4.b.00002")
        self.solves("-", self.write("renamed", (DATA / "hypre1.b.00000").read_bytes()), input=(DATA / "hypre1.A.00000").read_bytes())
        self.solves("a.mtx", self.write("step.00010", lines("%r", B)))

    def test_the_parts_must_belong_together(self):
        self.refused(["hypre4.A", "--output", "hypre4.A.00002"], "would replace")
        self.refused(["hypre4.b"], "hypre matrix")
        shutil.copy(DATA / "hypre4.A.00002", self.folder / "hypre1.A.00001")
        self.refused(["hypre1.A"], "hypre1.A.00001: line 1", "remove it")
        for part, cause in ((2, ".00002 is missing"), (3, "keep all of hypre's parts")):
            (self.folder / f"hypre4.A.0000{part}").unlink()
            self.refused(["hypre4.A"], cause)


class Tables(KnownSystem):
    def test_matrices_in_triplets_or_in_full(self):
        full = [[sum(value for i, j, value in ENTRIES if (i, j) == (row, column)) for column in range(7)] for row in range(7)]
        for text in (triplets("%d,%d,%r"), triplets("   %.7e   %.7e   %.16e"), triplets(base=0), triplets() + "7 7 0\n",
                     "# name: A\n# type: sparse matrix\n# nnz: 19\n# rows: 7\n# columns: 7\n" + triplets() + "\n\n",
                     "7 7 19\n" + triplets(), "7 7 19\n" + triplets(base=0), "row;column;value\n" + triplets("%d;%d;%r").replace(".", ","),
                     "".join(" ".join(map(repr, row)) + "\n" for row in full)):
            with self.subTest(text):
                self.solves(self.write("a", text), "b")
        self.solves(self.write("a", triplets(entries=[entry for entry in ENTRIES if entry[0] >= entry[1]])), "b", warning="lower triangle")
        for text, line, cause in ((triplets().replace("2 3", "2.5 3"), "line 5", "whole numbers"), ("1 1 2\n1 2 2\n2 2 5\n", "line 1", "3 x 3"),
                                  ("1 2\n3 4\n5 6\n", "line 1", "neither"), ("2000000000 2000000000 1\n", "line 1", "empty"),
                                  ("# name: A\n1 1 2\n# name: b\n1\n", "line 3", "several variables")):
            self.refused([self.write("a", text)], "a: " + line, cause)

    def test_vectors_with_row_numbers_or_in_triplets(self):
        for text, warning in ((",f\n" + numbered("%d,%r"), None), (",0\n" + numbered("%d,%r"), None), ('"","x"\n' + numbered('"%d",%r', 1), None),
                              ("node load\n" + numbered("%d %r", 101), None), ("\tf\n" + numbered("%d\t%r"), "row numbers"),
                              (numbered("%d,%r"), "row numbers"), ("0\n" + lines("%r", B), "pandas"), ("\t0\n" + numbered("%d\t%r"), None),
                              (numbered("%d 1 %r", 1), None), (numbered("%.7e 1.0e+00 %r", 1), None), (numbered("%d 0 %r"), None),
                              ("".join(reversed(numbered("%d 1 %r", 1).splitlines(True))), None),
                              (numbered("%d 1 %r", 1).replace("3 1 0.0\n", ""), "triplets"),
                              ("%%MatrixMarket vector coordinate real general\n7\n" + numbered("%d %r", 1), None)):
            with self.subTest(text):
                self.solves("a.mtx", self.write("b", text), warning=warning)
        self.solves("a.mtx", self.write("b", ",0,1\n" + numbered("%d,1,%r")), b=[1] * 7 + B)

    def test_pandas_labels_are_never_data(self):
        full = [[sum(value for i, j, value in ENTRIES if (i, j) == (row, column)) for column in range(7)] for row in range(7)]
        rows, names = [",".join(map(repr, row)) for row in full], "0,1,2,3,4,5,6\n"
        for text, warning in (("," + names + lines("%d,%s", enumerate(rows)), None), (names + lines("%s", rows), "pandas"),
                              (",row,col,val\n" + lines("%d,%s", zip(range(99, 0, -1), triplets("%d,%d,%r").split())), None),
                              ("\trow\tcol\tval\n" + lines("%d\t%s", enumerate(triplets("%d\t%d\t%r").splitlines())), None),
                              ("0,1,2\n" + triplets("%.1f,%.1f,%r", 0), "pandas"), ("0,1,2\n" + triplets("%.1f,%.1f,%r"), "pandas")):
            with self.subTest(text):
                self.solves(self.write("a", text), "b", warning=warning)
        upper = triplets("%d,%d,%r", 0, [entry for entry in ENTRIES if entry[0] <= entry[1]])
        self.refused([self.write("a", "0,1,2\n" + upper)], "a: line 1", "replace it with the heading 'row column value'")
        self.solves(self.write("a", "row column value\n" + upper), "b", warning="upper triangle")
        twice = [(k, k, value) for k, value in enumerate(B)]
        for text, warning in ((",index,b\n" + lines("%d,%d,%r", twice), None), (",Unnamed: 0,0\n" + lines("%d,%d,%r", twice), None),
                              ("Unnamed: 0,0\n" + numbered("%d,%r"), None), ("node,0\n" + numbered("%d,%r"), None),
                              ("gid,b\n" + numbered("%d,%r", 100), None), (",row,col,val\n" + lines("%d,%d,0,%r", twice), None),
                              ("\tindex\tb\n" + lines("%d\t%d\t%r", twice), None), ("\trow\tcol\tval\n" + lines("%d\t%d\t0\t%r", twice), None),
                              ("0,1,2\n" + numbered("%.1f,0.0,%r"), "pandas")):
            with self.subTest(text):
                self.solves("a.mtx", self.write("v", text), warning=warning)
        self.refused(["a.mtx", "--rhs", self.write("v", ",index,b\n" + lines("%d,%d,1.5", enumerate([1, 0, 2, 3, 4, 5, 6])))], "0 follows 1")

    def test_values_that_look_like_row_numbers_are_kept(self):
        ramp, shuffled = [*range(7)], [3, 0, 6, 1, 5, 2, 4]
        for heading, first, second, warning in (("", ramp, [1] * 7, "column 1"), ("", shuffled, B, "sorted"), ("", [*range(50, 57)], B, "column 1"),
                                                ("i j\n", B, B, "as values"), ("# node loads\n", [2] * 7, B, None), ("# b1 b2\n", ramp, B, None)):
            with self.subTest(heading=heading, first=first):
                self.solves("a.mtx", self.write("v", heading + lines("%r %r", zip(first, second))), b=first + second, warning=warning, within=1e-11)
        self.solves("a.mtx", self.write("v", "i\n" + lines("%d", ramp)), b=ramp, warning="as values")
        self.solves("a.mtx", self.write("v", '"x"\n' + lines('"%d" 1', range(1, 8))), b=[1] * 7, warning="row numbers")
        self.solves("a.mtx", self.write("v", "b1,0\n" + lines("%d,%r", zip(shuffled, B))), b=shuffled + B)
        self.solves("a.mtx", self.write("v", "# row value\n" + numbered("%.18e %.18e")))

    def test_the_true_cause_is_named(self):
        for text, line, cause in (("load\nn/a\n" + lines("%r", B[1:]), "line 2", "'n/a' is not a number"), ("NA\n" + lines("%r", B[1:]), "line 1", "'NA'"),
                                  (",f\n" + numbered("%d,%r").replace("3,", "5,", 1), "line 5", "5 follows 2"),
                                  (",f\n" + lines("%d,", range(7)), "line 2", "no values"), ("2 2 1\n1 1 1\n2 2 1\n", "line 1", "triplets"),
                                  ("7\n" + lines("%r", B), "line 1", "its length")):
            self.refused(["a.mtx", "--rhs", self.write("b", text)], "b: " + line, cause)

    def test_a_heading_settles_what_is_ambiguous(self):
        table = "1 1 5\n2 1 6\n3 1 7\n4 1 8\n1 2 1\n2 2 2\n7 2 3\n"
        self.refused(["a.mtx", "--rhs", self.write("b", table)], "'row column value' or 'b1 b2 b3'")
        self.solves("a.mtx", self.write("b", "row column value\n" + table), b=[5, 6, 7, 8, 0, 0, 0, 1, 2, 0, 0, 0, 0, 3])
        self.solves("a.mtx", self.write("b", "b1 b2 b3\n" + table), b=[int(row.split()[k]) for k in range(3) for row in table.splitlines()])
        self.solves("a.mtx", self.write("b", numbered("%d %r")), warning="'b1 b2'")
        self.solves("a.mtx", self.write("b", "b1 b2\n" + numbered("%d %r")), b=[*range(7), *B])
        self.solves("a.mtx", self.write("b", numbered("%.1f %r")), b=[*range(7), *B], warning="'row value'")
        self.solves("a.mtx", self.write("b", lines("%r %d", zip(B, range(7)))), b=[*B, *range(7)], warning="column 2")
        self.solves("a.mtx", self.write("b", "row value\n" + numbered("%.1f %r")))


class Tpetra(KnownSystem):
    def dump(self, ranks, action):
        done = subprocess.run([*shlex.split(os.environ["MPIEXEC"]), str(ranks), os.environ["DUMP_PROGRAM"], action], cwd=self.folder,
                              stdin=subprocess.DEVNULL, capture_output=True, timeout=300, check=False)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def test_tpetra_reads_back_the_solution_of_its_dump(self):
        for ranks in (1, 2, 3):
            self.dump(ranks, "write")
            names = [path.name[:-len("-map.mtx")] for path in self.folder.glob("*-map.mtx")]
            self.assertEqual(len(names), 6)
            for name in names:
                self.report(f"{name}-A.mtx", "--rhs", f"{name}-b.mtx", "--map", f"{name}-map.mtx", "--tol", 1e-13, "--output", f"{name}-x.mtx",
                            ranks=2 if name == "far" else 1)
            self.dump(ranks, "check")
        self.assertEqual([b"--map" in self.run_command(f"{name}-A.mtx", "--rhs", f"{name}-b.mtx").stderr for name in ("blocks", "cyclic", "gaps")],
                         [False, True, True])
        for matrix, given, cause in (("gaps-A.mtx", "blocks-map.mtx", "outside the Map"), ("a.mtx", "gaps-map.mtx", "the Map has 11"),
                                     ("gaps-A.mtx", "gaps-b.mtx", "not a Map"), ("petsc32-A.bin", "gaps-map.mtx", "Tpetra wrote"),
                                     ("gaps-A.mtx", self.write("twice", "4\n0\n4\n1\n"), "twice")):
            self.refused([matrix, "--map", given], cause)
        self.refused(["gaps-A.mtx", "--map", "gaps-map.mtx", "--output", "gaps-map.mtx"], "would replace")


class Advice(KnownSystem):
    def follow(self, *words):
        import numpy
        import scipy.io
        import scipy.sparse
        call = re.search(r"in Python, run (.*)", self.run_command(*words).stderr.decode())[1]
        eval(re.sub(r"'(a.mtx|b.txt)'", lambda name: repr(str(self.folder / name[1])), call), {"numpy": numpy, "scipy": scipy, "FILE": self.folder / words[-1]})

    def test_each_conversion_in_python_works(self):
        import numpy
        import scipy.io
        import scipy.sparse
        rows, columns, values = zip(*ENTRIES)
        A, b = scipy.sparse.csr_matrix((values, (rows, columns))), numpy.array(B)
        numpy.save(self.folder / "A.npy", A.toarray())
        numpy.save(self.folder / "b.npy", b)
        scipy.sparse.save_npz(self.folder / "A.npz", A)
        numpy.savez(self.folder / "b.npz", b=b)
        for name in ("A.mat", "b.mat"):
            scipy.io.savemat(self.folder / name, {"A": A, "b": b})
        for kind in ("npy", "npz", "mat"):
            self.write("a.mtx", "")
            self.write("b.txt", "")
            self.follow(f"A.{kind}")
            self.follow("a.mtx", "--rhs", f"b.{kind}")
            self.solves("a.mtx", "b.txt")

    def test_other_compressors_are_named(self):
        for module, tool in ((bz2, "bzcat"), (lzma, "xzcat")):
            self.refused([self.write("a", module.compress(triplets().encode()))], tool, "give - as")
        self.solves("-", "b", input=triplets().encode())


def key(name, kind, value):
    return f'<Parameter name="{name}" type="{kind}" value="{value}"/>'


def sublist(name, *parts):
    return f'<ParameterList name="{name}">{"".join(parts)}</ParameterList>'


class Parameters(CommandTest):
    def outcome(self, text):
        """The iterations, and the warnings."""
        done = self.run_command("--poisson", 20, "--params", self.write("list", text))
        self.assertIn(done.returncode, (0, 1), done.stderr)
        return int(re.search(rb"iterations +(\d+)", done.stdout)[1]), "".join(re.findall("warning: .*", done.stderr.decode()))

    def iterations(self, tolerance):
        return self.report("--poisson", 20, "--tol", tolerance)["iterations"]

    def test_a_number_is_read_whole_or_refused(self):
        tight = self.iterations(1e-12)
        self.assertGreater(tight, self.iterations(1e-8))
        for text in (sublist("p", key("Convergence Tolerance", "double", "1.0D-12"), key("Maximum Iterations", "int", "2e3")),
                     "%YAML 1.1\n---\nBelos:\n  Convergence Tolerance: 1.0e-12\n  Maximum Iterations: 500\n...\n",
                     "L\u00f6ser:\r  # \u00b5\r\n  Convergence Tolerance: 1.0D-12\r\n  Maximum Iterations: 2e3"):
            self.assertEqual(self.outcome(text), (tight, ""))
        for name, kind, value in (("Convergence Tolerance", "double", "2,5e-10"), ("Convergence Tolerance", "double", "1e-10 or so"),
                                  ("Maximum Iterations", "int", "2.5"), ("Maximum Iterations", "int", "1,000")):
            for text in (sublist("p", key(name, kind, value)), f"p:\n  {name}: {value}\n"):
                with self.subTest(text):
                    self.refused(["--poisson", 5, "--params", self.write("list", text)], "list: ", name)
        self.refused(["--poisson", 5, "--params", self.write("list", sublist("p", key("Maximum Iterations", "int", 2 ** 32 + 1)))], "whole number")
        self.refused(["--poisson", 5, "--params", self.write("list", "Convergence Tolerance: 1.0e-3\nMaximum Iterations: 5\n")], "under one name")
        self.refused(["--poisson", 5, "--precond", "ilu", "--precond-params", self.write("list", sublist("p", key("fact: relax value", "double", "0,5")))],
                     "fact: relax value")

    def test_what_is_not_used_gets_a_warning(self):
        _, warnings = self.outcome(sublist("p", key("Tol", "double", 1e-3), sublist("Inner", key("Maximum Iterations", "int", 1))))
        self.assertTrue('key "Tol"' in warnings and 'sublist "Inner"' in warnings)
        self.assertIn("even x = 0", self.outcome(sublist("p", key("Convergence Tolerance", "double", "1e10")))[1])

    def test_a_stratimikos_deck_gives_its_solvers_settings(self):
        def deck(chosen, *ours):
            solvers = [sublist(name, key("Convergence Tolerance", "double", value)) for name, value in (("Block GMRES", 0.1), ("Block CG", 1e-12))]
            belos = sublist("Belos", key("Solver Type", "string", "Block CG"), sublist("Solver Types", *solvers))
            return sublist("deck", key("Linear Solver Type", "string", chosen), sublist("Linear Solver Types", belos, sublist("Pipelined CG RR", *ours)),
                           key("Preconditioner Type", "string", "Ifpack2"))

        loose = key("Convergence Tolerance", "double", 1e-3)
        for text, tolerance in ((deck("Belos", loose), 1e-12), (deck("Pipelined CG RR"), 1e-12), (deck("Pipelined CG RR", loose), 1e-3),
                                (sublist("application", key("Steps", "int", 9), sublist("Solver", deck("Belos"))), 1e-12)):
            iterations, warnings = self.outcome(text)
            self.assertEqual(iterations, self.iterations(tolerance))
            self.assertIn("--precond", warnings)

    def test_a_deck_for_aztecoo_gives_its_tolerance_and_limit(self):
        for setting, iterations in ((key("Tolerance", "double", 1e-3), self.iterations(1e-3)), (key("Max Iterations", "int", 4), 4)):
            solvers = sublist("Linear Solver Types", sublist("AztecOO", sublist("Forward Solve", setting)))
            self.assertEqual(self.outcome(sublist("deck", key("Linear Solver Type", "string", "AztecOO"), solvers)), (iterations, ""))


if __name__ == "__main__":
    if "Advice" in sys.argv and subprocess.run([sys.executable, "-c", "import scipy"], check=False).returncode:
        raise SystemExit(77)
    unittest.main()
