"""Matrix Market files as people save them."""

import gzip
import io
import os
import resource
import sys
import tarfile
import unittest
from pathlib import Path

from harness import ARRAY, GENERAL, SYMMETRIC, CommandTest

LOWER = "3 3 5\n1 1 4\n2 1 -1\n2 2 5\n3 2 -2\n3 3 6\n"
CLEAN = SYMMETRIC + LOWER
RHS = ARRAY + "3 1\n2\n3\n14\n"  # A (1, 2, 3)


def archive(members, form=tarfile.GNU_FORMAT):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz", format=form) as tar:
        for name, text in members.items():
            member = tarfile.TarInfo(name)
            member.size, member.type = len(text), tarfile.REGTYPE if text else tarfile.DIRTYPE
            tar.addfile(member, io.BytesIO(text.encode()))
    return data.getvalue()


SAME_RHS = {
    "NumPy": "# load\n2.000000000000000000e+00\n3.000000000000000000e+00\n1.400000000000000000e+01\n",
    "MATLAB": "   2.0000000e+00\r\n   3.0000000e+00\r\n   1.4000000e+01\r\n",
    "one row": "2, 3, 14",
    "a title, a heading, empty cells": "Load case A;;\n;;\nforce (N);;\n2;;\n3;;\n14;;\n;;\n",
    "quoted": '"b"\r"2"\r"3"\r"14"',
    "UTF-16": "Kraft \u00b5N\r\n2\t\r\n3\t\r\n14\t\r\n".encode("utf-16"),
    "a code page": "\u00e9l\u00e9ment\n2\n3\n14\n".encode("cp1252"),
}

BAD_RHS = [
    ("2,5\n3,0\n14,25\n", "line 1", "decimal comma"),
    ("load\n2\n3,5\n14\n", "line 3", "decimal comma"),
    ("1.5;2,5\n1;3\n1;14\n", "line 1", "decimal marks"),
    ('2\n"1,300"\n14\n', "line 2", "thousands"),
    ("2.5\n1,300.75\n14.0\n", "line 2", "thousands"),
    (",b\n0,2.0\n2,3.0\n1,14.0\n", "line 3", "index"),
    ("a,b\n,2.0\n1,3.0\n2,14.0\n", "line 2", "empty"),
    ("1.0,,2\n1.0,,3\n1.0,,14\n", "line 1", "empty"),
    ("2\n#DIV/0!\n3\n14\n", "line 2", "not a number"),
    ("2\n3\n", "line 2", "2 rows"),
    ("2\n3 4\n14\n", "line 2", "2 fields"),
]

SAME_MATRIX = {
    "unsigned": SYMMETRIC.replace("real", "unsigned-integer") + LOWER,
    "SuiteSparse": archive({"a_b": "", "a_b/a_b_b.mtx": RHS, "a_b/notes.txt": "x" * 70000, "a_b/a_b.mtx": CLEAN, "a_b/a_b_x.mtx": RHS}),
    "a lone file in a POSIX archive": archive({"./m_b.mtx": RHS, "./m.mtx": CLEAN}, tarfile.PAX_FORMAT),
    "upper": SYMMETRIC + "3 3 5\n3 3 6\n2 3 -2\n1 2 -1\n2 2 5\n1 1 4\n",
    "general, repeats": GENERAL + "3 3 8\n1 1 1.5\n1 2 -1\n2 1 -1\n2 2 5\n2 3 -2\n3 2 -2\n3 3 6\n1 1 2.5\n",
    "array": ARRAY + "3 3\n4\n-1\n0\n-1\n5\n-2\n0\n-2\n6\n",
    "symmetric integer array": "%%MatrixMarket matrix array integer symmetric\n3 3\n4\n-1\n0\n5\n-2\n6\n",
    "gzip in two members": gzip.compress(SYMMETRIC.encode()) + gzip.compress(LOWER.encode()),
    "upper case, CRLF, tabs": CLEAN.upper().replace("\n", "\r\n").replace(" ", "\t"),
    "CR, no final newline": CLEAN.replace("\n", "\r").rstrip(),
    "blank and indented": "\n" + CLEAN.replace("\n", " \n\n   "),
    "comments": SYMMETRIC.encode() + b"% " + b"\xe9\x00\xff" * 100000 + b"\n" + LOWER.replace("\n", "\n%\n").encode(),
    "byte-order mark": b"\xef\xbb\xbf" + CLEAN.encode(),
    "UTF-16": (SYMMETRIC + "% \u010a\u0d0a\n" + LOWER).encode("utf-16"),
    "UTF-16, big-endian, unmarked": CLEAN.encode("utf-16-be"),
    "Fortran, plus": SYMMETRIC + "+3 3 5\n+1 1 +4.0D+00\n2 1 -.1d1\n2 2 50.0-001\n3 2 -2.\n3 3 6E0\n",
}

BAD_MATRIX = [
    (CLEAN.replace("3 3 5", "3 3 6"), "line 7", "too few"),
    (CLEAN + "3 1 0\n", "line 8", "too many"),
    (CLEAN.replace("3 2 -2", "4 2 -2"), "line 6", "out of the range"),
    (CLEAN.replace("1 1 4", "0 0 4"), "line 3", "zero-based"),
    (CLEAN.replace("2 2 5", "2 2 5,0"), "line 5", "decimal comma"),
    (CLEAN.replace("2 2 5", "2 2 5 0"), "line 5", "4 fields"),
    (CLEAN.replace("2 2 5", "2 2 1e999"), "line 5", "too large"),
    (CLEAN.replace("real", "complex"), "line 1", "complex"),
    (CLEAN.replace("real", "pattern"), "line 1", "pattern"),
    (GENERAL + "3 4 0\n", "line 2", "not square"),
    (CLEAN.replace("3 2 -2", "2 3 -2"), "line 6", "both triangles"),
    (gzip.compress(CLEAN.encode())[:-12], "line", "gzip"),
    (gzip.compress(CLEAN.encode())[:-8] + bytes(8), "line", "gzip"),
    ("A title    KEY\n 4 1 1 2\nRSA     3 3 5 0\n", "line 1", "Harwell-Boeing"),
    ("MATLAB 5.0 MAT-file", "line 1", "mmwrite"),
    (b"\x00\x12\x7b\x50\x00\x00\x00\x03", "this PETSc file", "ends early"),
    (archive({"m/m.rb": "title"}), "line 1", "holds no"),
    (archive({"m/m.mtx": CLEAN})[:-8] + bytes(8), "line", "gzip"),
    ("", "line 1", "empty"),
]


class Files(CommandTest):
    def solve(self, matrix, rhs=RHS, **keywords):
        self.report(matrix, "--rhs", self.write("b.mtx", rhs), "--output", "x.mtx", "--tol", 1e-14, **keywords)
        return self.solution()

    def test_every_form_gives_the_same_bits(self):
        clean = self.solve(self.write("a.mtx", CLEAN))
        for found, expected in zip(clean, (1, 2, 3), strict=True):
            self.assertAlmostEqual(found, expected, delta=1e-13)
        for name, content in SAME_MATRIX.items():
            with self.subTest(name):
                self.assertEqual(self.solve(self.write("a.mtx", content)), clean)
        self.assertEqual(self.solve("-", input=gzip.compress(CLEAN.encode()), env={**os.environ, "LC_ALL": "de_DE.UTF-8"}), clean)

    def test_vectors_may_be_plain_columns(self):
        clean = self.solve(self.write("a.mtx", CLEAN))
        for name, content in SAME_RHS.items():
            with self.subTest(name):
                self.assertEqual(self.solve("a.mtx", content), clean)
        for separator in (" ", "\t", ";", ", ", "|"):
            self.assertEqual(self.solve("a.mtx", "2_2\n3_3\n14_14\n".replace("_", separator)), 2 * clean)
        self.assertEqual(self.solve("a.mtx", "first,second\n2,2\n3,3\n14,14\n"), 2 * clean)
        self.assertEqual(self.report("a.mtx", "--rhs", self.write("b", RHS), "--x0", self.write("x0", "1\n2\n3\n"))["iterations"], 0)
        for content, line, cause in BAD_RHS:
            with self.subTest(content):
                self.refused(["a.mtx", "--rhs", self.write("b.csv", content)], "b.csv: " + line, cause)

    def test_numbers_may_be_as_spreadsheets_show_them(self):
        self.write("a.mtx", CLEAN)
        clean = self.solve("a.mtx", "-2\n1300.75\n1234567\n")
        for text in ("\u22122\n1300.75\n1234567\n", '-2\n"1,300.75"\n"1,234,567"\n', '-2\n"1.300,75"\n1.234.567\n',
                     '-2\n"1300,75"\n1234567\n', "-2\n1'300.75\n1'234'567\n"):
            for encoding in ("utf-8", "utf-16"):
                self.assertEqual(self.solve("a.mtx", text.encode(encoding)), clean, text)

    def test_x_is_written_as_its_name_says_and_read_back(self):
        self.write("a.mtx", CLEAN)
        self.write("b", "2 1\n3 7\n14 0\n")
        for name, start in (("x.csv", b"x1,x2\n"), ("x.TSV", b"x1\tx2\n"), ("x.mtx.gz", b"%%Matrix"), ("x.csv.gz", b"x1,x2\n")):
            self.report("a.mtx", "--rhs", "b", "--output", name, ranks=2)
            content = (self.folder / name).read_bytes()
            self.assertTrue((gzip.decompress(content) if name.endswith(".gz") else content).startswith(start), name)
            self.assertEqual(self.report("a.mtx", "--rhs", "b", "--x0", name)["iterations"], 0)
        piped = self.run_command("a.mtx", "--rhs", "b", "--output", "-")
        self.assertTrue(b"converged" in piped.stderr and not (self.folder / "-").exists())
        for name in ("old.csv", "old.mtx.gz", "./-"):  # as the releases wrote them
            self.assertEqual(self.report("a.mtx", "--rhs", "b", "--x0", self.write(name, piped.stdout))["iterations"], 0)

    def test_right_hand_sides_may_be_sparse_and_many(self):
        rhs = GENERAL + "3 3 6\n1 1 2\n2 1 3\n3 1 10\n3 1 4\n1 3 4\n2 3 -1\n"
        for ranks in (1, 4):
            x = self.solve("-", rhs, input=CLEAN.encode(), ranks=ranks)
            for found, expected in zip(x, (1, 2, 3, 0, 0, 0, 1, 0, 0), strict=True):
                self.assertAlmostEqual(found, expected, delta=1e-13)

    def test_a_bad_file_is_named_with_its_line_and_cause(self):
        for content, line, cause in BAD_MATRIX:
            with self.subTest(cause):
                self.refused([self.write("a.mtx", content)], "a.mtx: " + line, cause)
        self.write("a.mtx", CLEAN)
        self.refused(["a.mtx", "--rhs", self.write("b.mtx", ARRAY + "2 1\n1\n1\n")], "b.mtx: line 2", "2 rows", ranks=2)
        self.refused(["a.mtx", "--x0", self.write("x0.mtx", GENERAL + "3 2 0\n")], "x0.mtx: line 2", "2 columns")
        self.refused(["missing.mtx"], "missing.mtx", "No such file", ranks=2)

    def test_memory_follows_what_was_read(self):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

        for size, cause in (("1000000000000 1000000000000 1", "limit"), ("3 3 1000000000000", "limit"),
                            ("2000000000 2000000000 1", "empty"), ("2000000000 2000000000 9000000000", "too few")):
            self.refused([self.write("a.mtx", GENERAL + size + "\n1 1 1\n")], cause, preexec_fn=cap)


class Samples(CommandTest):
    """The test data of fast_matrix_market. Most of it is well formed, but not symmetric positive definite."""

    def test_each_is_solved_or_refused_for_its_own_reason(self):
        causes = {"complex": "complex", "pattern": "pattern", "row_3by4": "not square", "2col": "not square",
                  "vector_": "not square", "nist": "not symmetric", "coordinate_s": "diagonal"}
        samples = sorted(Path(os.environ["SAMPLES"]).glob("*.mtx"))
        self.assertTrue(samples)
        for sample in samples:
            with self.subTest(sample.name):
                cause = next((cause for part, cause in causes.items() if part in sample.name), None)
                if cause:
                    self.refused([sample], cause)
                    continue
                if "array_symmetric" in sample.name:
                    self.assertEqual(self.report(sample, status=1)["status"], "indefinite_matrix")
                    continue
                self.report(sample, "--output", "x.mtx")
                x = self.solution()
                for value in x:
                    self.assertAlmostEqual(value, len(x) ** -0.5)


if __name__ == "__main__":
    if "Samples" in sys.argv and not Path(os.environ["SAMPLES"]).is_dir():
        raise SystemExit(77)
    unittest.main()
