"""Matrix Market files as people save them."""

import gzip
import os
import resource
import sys
import unittest
from pathlib import Path

from harness import ARRAY, GENERAL, SYMMETRIC, CommandTest

LOWER = "3 3 5\n1 1 4\n2 1 -1\n2 2 5\n3 2 -2\n3 3 6\n"
CLEAN = SYMMETRIC + LOWER
RHS = ARRAY + "3 1\n2\n3\n14\n"  # A (1, 2, 3)

SAME_MATRIX = {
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
