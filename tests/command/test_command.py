"""The command's options, reports and output files."""

import csv
import gzip
import json
import os
import pty
import resource
import shutil
import signal
import subprocess
import sys
import unittest
from pathlib import Path

from harness import ARRAY, GENERAL, PCGRR, CommandTest, launcher, poisson_residual


class Options(CommandTest):
    def test_the_report_has_its_keys(self):
        report = self.report("--poisson", 20, "--output", "x.mtx", ranks=2)
        self.assertEqual((report["status"], report["ranks"], report["rows"]), ("converged", 2, 400))
        self.assertAlmostEqual(report["relative_residual"] / poisson_residual(20, self.solution()), 1, places=4)
        self.assertAlmostEqual(report["condition_estimate"], 178, delta=3)
        self.assertLessEqual({"iterations", "replacements", "solve_seconds"}, set(report))
        self.assertAlmostEqual(report["setup_seconds"] + report["iteration_seconds"], report["solve_seconds"])
        self.assertEqual(report["classical_iterations"], 0)

    def test_the_summary_help_and_version_are_printed_once(self):
        for words, text in ((["--poisson", 5], b"converged"), (["--help"], b"usage: pcgrr"), (["--version"], b"pcgrr 0.")):
            done = self.run_command(*words, ranks=2)
            # MPI itself may have warnings of its own.
            self.assertEqual((done.returncode, done.stdout.count(text)), (0, 1))
            self.assertNotIn(b"pcgrr", done.stderr)

    def test_the_instruction_set_can_be_capped(self):
        self.assertEqual(self.report("--poisson", 5, env={**os.environ, "PCGRR_SIMD": "baseline"})["simd"], "baseline")
        self.assertIn(self.report("--poisson", 5, env={**os.environ, "PCGRR_SIMD": "avx2"})["simd"], ("baseline", "avx2"))
        self.refused(["--poisson", 5], "PCGRR_SIMD is 'sse'", env={**os.environ, "PCGRR_SIMD": "sse"}, ranks=2)

    def test_only_a_long_solve_with_jacobi_suggests_multigrid(self):
        hints = [b"--precond amg" in self.run_command("--poisson", side, "--tol", 0).stdout for side in (30, 420)]
        self.assertEqual(hints, [False, self.run_command("--poisson", 3, "--precond", "amg").returncode == 0])

    def test_an_option_with_no_effect_is_named(self):
        for words in (["--ilu-shift", 0.1], ["--ilu-level", 1], ["--tau", 1e-7], ["--criterion", "published", "--method", "cg"]):
            self.assertIn(f"{words[0]} has no effect".encode(), self.run_command("--poisson", 5, *words).stderr)
        self.assertEqual(self.run_command("--poisson", 5, "--precond", "ilu", "--ilu-shift", 0.1).stderr, b"")

    def test_a_polynomial_and_an_error_tolerance(self):
        report = self.report("--poisson", 40, "--polynomial", 5, "--tol", 0, "--error-tol", 1e-9, "--output", "x.mtx", "--history", "h", ranks=2)
        self.assertTrue(report["converged_by"] == "error" and report["error_estimate"] <= 1e-9 and report["products"] > 3 * report["iterations"])
        self.assertLess(max(abs(40 * value - 1) for value in self.solution()), 1e-8)
        history = (self.folder / "h").read_text().splitlines()
        self.assertTrue(history[0].endswith(",error_estimate,converged_by") and history[-1].endswith(",error"))
        self.assertEqual(self.report("--poisson", 9, "--tol", 0, "--error-tol", 1e-19, status=1)["status"], "stagnated")
        self.refused(["--poisson", 5, "--polynomial", 4], "odd")

    def test_a_null_space(self):
        self.write("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 5\n1 1 1\n2 1 -1\n2 2 2\n3 2 -1\n3 3 1\n")
        self.write("b", "2\n1\n0\n")
        for space in ("constant", self.write("ones", "4\n4\n4\n")):
            done = self.run_command("a.mtx", "--rhs", "b", "--null-space", space, "--output", "x.mtx", ranks=2)
            self.assertIn(b"77% of b lay in the null space", done.stderr)
            self.assertLess(max(abs(found - exact) for found, exact in zip(self.solution(), (1, 0, -1))), 1e-8)
        self.refused(["a.mtx", "--null-space", "b"], "null vector 1")
        self.refused(["a.mtx", "--null-space", self.write("short", "1\n1\n")], "2 rows")

    def test_bad_usage_is_named(self):
        for words, cause in (([], "no matrix"), (["--poisson", 5, "--tol", "-1"], "--tol"), (["--poisson", 0], "--poisson"),
                             (["--poisson", 5, "--precond", "ml"], "amg, chebyshev or sgs"), (["a", "b"], "two matrices"),
                             (["--poisson", 5, "--to", 1], "'--to'"), (["--poisson"], "needs a value"), (["a", "--poisson", 5], "not both")):
            self.refused(words, cause)

    def test_the_floor_is_a_success_only_if_asked_for(self):
        floors = {}
        for method in ("cg", "cg-cg", "p-cg", "p-cg-rr"):
            report = self.report("--poisson", 50, "--precond", "none", "--tol", 0, "--method", method, "--output", "x.mtx")
            self.assertEqual(report["status"], "stagnated")
            floors[method] = poisson_residual(50, self.solution())
        self.assertLess(floors["p-cg-rr"], min(floors["cg"], floors["cg-cg"]))
        self.assertGreater(floors["p-cg"], 50 * floors["cg"])
        self.assertEqual(self.report("--poisson", 50, "--tol", 1e-20, status=1)["status"], "stagnated")
        self.assertLessEqual(self.report("--poisson", 50, "--tol", 0, "--atol", 1e-3)["residual_norm"], 1e-3)

    def test_the_floor_may_be_accepted(self):
        words = "--poisson", 50, "--tol", 1e-17, "--output", "x.mtx"
        self.assertEqual(self.report(*words, status=1)["status"], "stagnated")
        report = self.report(*words, "--accept-floor", ranks=2)
        self.assertEqual((report["status"], report["converged_by"], report["preconditioner_rebuilt"]), ("converged", "floor", True))
        self.assertLess(poisson_residual(50, self.solution()), 1e-13)
        self.assertIn(b"rounding allows no better", self.run_command(*words, "--accept-floor").stdout)

    def test_the_published_criterion_follows_tau(self):
        words = ("--poisson", 50, "--precond", "none", "--tol", 0, "--criterion", "published")
        self.assertIn(self.report(*words)["replacements"], (3, 4))  # the paper has 3
        self.assertGreater(self.report(*words, "--tau", 1e-11)["replacements"], 4)

    def test_a_parameter_list_is_overridden_by_options(self):
        def xml(*entries):
            lines = [f'<Parameter name="{name}" type="{kind}" value="{value}"/>' for name, kind, value in entries]
            return self.write("list.xml", "<ParameterList>" + "\n".join(lines) + "</ParameterList>")

        name = xml(("Solver Name", "string", "Pipelined CG RR"), ("Maximum Iterations", "int", 4), ("Method", "string", "cg"), ("Block Size", "int", 1))
        report = self.report("--poisson", 20, "--params", name, status=1, ranks=2)
        self.assertEqual((report["iterations"], report["method"]), (4, "cg"))
        self.assertEqual(self.report("--poisson", 20, "--max-iters", 99, "--params", name)["status"], "converged")
        self.refused(["--poisson", 20, "--params", xml(("Maximum Iteration", "int", 4))], "list.xml", '"Maximum Iteration"', ranks=2)
        self.refused(["--poisson", 20, "--params", self.write("list.xml", "<Param")], "list.xml")

    def test_json_is_valid_whatever_the_name_or_the_residual(self):
        name = os.fsdecode(b'a"\\\n\xff\xc3\xa9.mtx')
        self.assertIn("\u00e9.mtx", self.report(name, status=2)["message"])
        report = self.report(self.write(name, GENERAL + "1 1 1\n1 1 nan\n"), status=1)
        self.assertEqual((report["status"], report["relative_residual"]), ("not_finite", None))
        self.assertEqual(self.report("--bogus", status=2)["status"], "failed")

    def test_progress_shows_on_a_terminal(self):
        ours, theirs = pty.openpty()
        subprocess.run([PCGRR, "--poisson", "30"], stdout=theirs, stderr=theirs, check=True)
        self.assertIn(b"\riteration 0, residual", os.read(ours, 10000))
        os.close(ours)
        os.close(theirs)


class Outputs(CommandTest):
    def test_the_history_has_every_iteration(self):
        report = self.report("--poisson", 60, "--tol", 1e-12, "--history", "h.csv", "--true-residual", ranks=2)
        rows = list(csv.DictReader((self.folder / "h.csv").read_text().splitlines()))
        self.assertEqual([int(row["iteration"]) for row in rows], list(range(report["iterations"] + 1)))
        self.assertEqual(int(rows[-1]["replacements"]), report["replacements"])
        for row in rows[1:]:
            self.assertAlmostEqual(float(row["true_residual"]), float(row["recursive_residual"]), delta=1e-9)
            self.assertGreater(float(row["estimated_gap"]), 0)

    def test_a_bad_path_is_reported_before_anything_is_read(self):
        for path in ("missing/x.mtx", ".", ""):
            self.refused(["also-missing.mtx", "--output", path], "cannot be written")
        self.refused([self.write("a.mtx", "precious"), "--output", "./a.mtx"], "would replace")

    def test_a_failed_run_leaves_the_older_file(self):
        def small_disk():
            resource.setrlimit(resource.RLIMIT_FSIZE, (40 << 20, 40 << 20))  # MPI needs some for its own files

        self.write("x.mtx", "older")
        self.refused(["--poisson", 100, "--rhs", self.write("a.mtx", ARRAY + "10000 250\n" + "1\n" * 2500000), "--tol", 0.9, "--precond", "none",
                      "--output", "x.mtx", "--history", "h.csv"], "x.mtx", "too large", preexec_fn=small_disk)
        self.refused([self.write("a.mtx", "junk"), "--output", "x.mtx"], "a.mtx")
        self.report(self.write("a.mtx", GENERAL + "1 1 1\n1 1 nan\n"), "--output", "x.mtx", status=1)
        self.assertEqual((self.folder / "x.mtx").read_text(), "older")
        self.assertEqual(sorted(os.listdir(self.folder)), ["a.mtx", "x.mtx"])
        self.refused(["--poisson", 5, "--output", "/dev/full"], "No space left", ranks=2)

    def test_the_output_has_every_digit(self):
        self.report(self.write("a.mtx", GENERAL + "1 1 1\n1 1 1\n"), "--rhs", self.write("b.mtx", ARRAY + "1 1\n0.30000000000000004\n"), "--output", "x.mtx")
        self.assertEqual(self.solution(), [0.1 + 0.2])

    def interrupt(self, ranks, number):
        """Signals the last rank alone, once the history shows that the solve is well under way."""
        os.mkfifo(self.folder / "history")
        words = [*launcher(ranks), "--poisson", "400", "--tol", "1e-13", "--output", "x.mtx", "--history", "history", "--json"]
        with subprocess.Popen(words, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as job:
            with open(self.folder / "history", "rb", buffering=0) as history:
                history.read(1)
                os.kill(max(self.own_processes()), number)
                history.readall()
            report = json.loads(job.stdout.read())
        (self.folder / "history").unlink()
        self.assertEqual((job.returncode, report["status"]), (1, "stopped"))
        return report

    def own_processes(self):
        for entry in filter(str.isdigit, os.listdir("/proc")):
            try:
                if os.path.samefile(f"/proc/{entry}/cwd", self.folder) and os.path.samefile(f"/proc/{entry}/exe", PCGRR):
                    yield int(entry)
            except OSError:
                continue

    def test_a_signal_saves_an_iterate_that_resumes(self):
        for ranks, number in ((1, signal.SIGINT), (1, signal.SIGHUP), (2, signal.SIGTERM)):
            stopped = self.interrupt(ranks, number)
            self.assertEqual(os.listdir(self.folder), ["x.mtx"])
            self.assertAlmostEqual(poisson_residual(400, self.solution()) / stopped["relative_residual"], 1, places=4)
        self.report("--poisson", 400, "--x0", "x.mtx", "--output", "x.mtx", "--history", "h.csv", ranks=2)
        first = next(csv.DictReader((self.folder / "h.csv").read_text().splitlines()))
        self.assertAlmostEqual(float(first["recursive_residual"]) / stopped["relative_residual"], 1, places=6)
        self.assertLessEqual(poisson_residual(400, self.solution()), 1e-8)


def key(name, value):
    return f'<Parameter name="{name}" type="{"int" if isinstance(value, int) else "string"}" value="{value}"/>'


def sublist(name, text):
    return f'<ParameterList name="{name}">{text}</ParameterList>'


class Multigrid(CommandTest):
    def test_the_iterations_hardly_grow_with_the_grid(self):
        for ranks in (1, 2):
            coarse = self.report("--poisson", 250, "--precond", "amg", "--output", "x.mtx", ranks=ranks)
            self.assertLessEqual(poisson_residual(250, self.solution()), 1e-8)
            fine = self.report("--poisson", 1000, "--precond", "amg", ranks=ranks)
            self.assertLessEqual(fine["iterations"], min(30, coarse["iterations"] + 4))

    def truss(self, length=91, height=5):
        """A slender plane truss, held at one end. Its number of nodes is odd, so two ranks cannot halve its rows."""
        entries = {}
        for node in range(length * height):
            x, y = divmod(node, height)
            for dx, dy in ((-1, -1), (-1, 0), (-1, 1), (0, -1), (0, 1), (1, -1), (1, 0), (1, 1)):
                for i, j in ((0, 0), (0, 1), (1, 0), (1, 1)) if x + dx < length and 0 <= y + dy < height else ():
                    for other, sign in ((node, 1), (node + dx * height + dy, -1))[:1 + (x + dx >= 0)]:
                        key = 2 * node + i, 2 * other + j
                        entries[key] = entries.get(key, 0) + sign * (dx, dy)[i] * (dx, dy)[j]
        lines = [f"{row + 1} {column + 1} {value}\n" for (row, column), value in entries.items()]
        self.write("a.mtx", GENERAL + f"{2 * length * height} {2 * length * height} {len(lines)}\n" + "".join(lines))
        self.write("nodes.csv", "x,y\n" + "".join("%d,%d\n" % divmod(node, height) for node in range(length * height)))
        self.write("b.txt", "0\n-1\n" * (length * height))
        return entries

    def test_coordinates_halve_the_iterations_of_elasticity(self):
        entries = self.truss()
        words = ("a.mtx", "--rhs", "b.txt", "--precond", "amg", "--tol", 1e-6, "--output", "x.mtx")
        without = self.report(*words, "--block-size", 2, ranks=2)["iterations"]
        self.assertLessEqual(self.report(*words, "--coordinates", "nodes.csv", ranks=2)["iterations"], without / 2)
        x = self.solution()
        residual = [-(row % 2) for row in range(len(x))]
        for (row, column), value in entries.items():
            residual[row] -= value * x[column]
        self.assertLessEqual(sum(r * r for r in residual), 1.1e-12 * len(x) / 2)
        self.refused([*words, "--coordinates", "nodes.csv", "--block-size", 5], "455 nodes", ranks=2)
        self.refused([*words, "--coordinates", "b.txt"], "2 or 3")
        self.refused(["a.mtx", "--coordinates", "nodes.csv"], "--precond amg")

    def test_a_list_reaches_muelu(self):
        def words(name, value=1):
            text = f'<ParameterList><Parameter name="{name}" type="int" value="{value}"/></ParameterList>'
            return "--poisson", 60, "--precond", "amg", "--precond-params", self.write("list.xml", text)

        self.assertNotEqual(self.report(*words("max levels"), ranks=2)["iterations"], self.report(*words("")[:4], ranks=2)["iterations"])
        self.refused(words("most levels"), "most levels", ranks=2)
        self.assertEqual(self.report(*words("most levels"), status=2)["status"], "failed")  # MueLu adds nothing to the JSON
        self.refused(words("max levels", 0), "max levels", ranks=2)

    def solves_with(self, text, ranks=2, most=60):
        words = "--poisson", 90, "--precond", "amg", "--output", "x.mtx"
        report = self.report(*words, "--precond-params", self.write("list.xml", f"<ParameterList>{text}</ParameterList>"), ranks=ranks)
        self.assertLessEqual(poisson_residual(90, self.solution()), 1e-8)
        self.assertLessEqual(report["iterations"], most)

    def test_muelus_other_kinds_of_list(self):
        coarse = sublist("coarse: params", key("relaxation: type", "Symmetric Gauss-Seidel"))
        self.solves_with(sublist("level 0", key("smoother: type", "RELAXATION") + coarse.replace("coarse", "smoother")))
        self.solves_with(key("parameterlist: syntax", "ml") + key("ML output", 0) + key("smoother: type", "symmetric Gauss-Seidel")
                         + key("coarse: type", "symmetric Gauss-Seidel") + key("coarse: max size", 50))
        text = "<ParameterList>" + sublist("Hierarchy", key("max levels", 5)) + "</ParameterList>"
        done = self.run_command("--poisson", 90, "--precond", "amg", "--precond-params", self.write("list.xml", text), "--max-iters", 200)
        self.assertIn(done.returncode, (0, 1, 2), done.stderr)  # its coarse solver is MueLu's, which may be missing or not symmetric

    def test_coordinates_reach_the_drop_schemes(self):
        self.truss()
        text = "<ParameterList>" + key("aggregation: drop scheme", "distance laplacian") + "</ParameterList>"
        words = "a.mtx", "--rhs", "b.txt", "--precond", "amg", "--tol", 1e-6, "--precond-params", self.write("list.xml", text)
        self.assertLessEqual(self.report(*words, "--coordinates", "nodes.csv", ranks=2)["iterations"], 40)
        self.refused([*words, "--block-size", 2], "oordinates")

    def test_the_hierarchy_stays_sound_on_many_ranks(self):
        self.solves_with("", ranks=32, most=20)


class Download(CommandTest):
    def test_the_matrices_come_from_a_mirror_whole_or_not_at_all(self):
        root = Path(__file__).resolve().parents[2]
        rows = (root / "tools/paper/matrices.txt").read_text().splitlines()
        names = [row.split()[0] for row in rows if not row.startswith("#")]
        sets = {"bcsstk27": "Harwell-Boeing/bcsstruc4", "gr": "Harwell-Boeing/laplace", "nos": "Harwell-Boeing/lanpro",
                "bcs": "Harwell-Boeing/bcsstruc2", "s": "misc/cylshell"}
        paths = {name: self.folder / "mirror" / next(sets[start] for start in sets if name.startswith(start)) / f"{name}.mtx.gz" for name in names}
        for name, path in paths.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(gzip.compress((GENERAL + f"% {name}\n1 1 1\n1 1 2\n").encode()))
        whole = paths["nos7"].read_bytes()
        command = [root / "tools/fetch-matrices", "--from", (self.folder / "mirror").as_uri(), self.folder / "here"]
        for content, status, count in ((whole[:-9], 2, 20), (whole, 0, 21)):
            paths["nos7"].write_bytes(content)
            self.assertEqual(subprocess.run(command, capture_output=True).returncode, status)
            self.assertEqual(len(os.listdir(self.folder / "here")), count)
        self.assertEqual((self.folder / "here/nos7.mtx.gz").read_bytes(), whole)


class Plot(CommandTest):
    def test_a_history_is_drawn_with_and_without_the_true_residual(self):
        script = Path(__file__).resolve().parents[2] / "tools/plot-history.gp"
        pictures = []
        for words in ([], ["--true-residual"]):
            self.report("--poisson", 20, "--history", "h.csv", *words)
            subprocess.run(["gnuplot", "-c", script, "h.csv", "h.png"], cwd=self.folder, check=True)
            pictures.append((self.folder / "h.png").read_bytes())
            self.assertEqual(pictures[-1][:4], b"\x89PNG")
        self.assertNotEqual(*pictures)


class PapersCount(CommandTest):
    def test_a_million_unknowns_take_1474_iterations(self):
        report = self.report("--poisson", 1000, "--precond", "none", "--tol", 1e-6, "--output", "x.mtx", ranks=2)
        self.assertAlmostEqual(report["iterations"], 1474, delta=2)
        self.assertLessEqual(poisson_residual(1000, self.solution()), 1e-6)


if __name__ == "__main__":
    if any(case in sys.argv and not shutil.which(tool) for case, tool in (("Plot", "gnuplot"), ("Download", "curl"))):
        raise SystemExit(77)
    unittest.main()
