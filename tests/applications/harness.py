"""Runs the built program as a user would. CTest names the programs in the environment."""

import contextlib
import csv
import json
import os
import re
import shutil
import subprocess
import tempfile
import time
import unittest
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "prm"


class Run:
    """It has ended, unless `waits` is false."""

    def __init__(self, program, arguments, ranks, output, waits=True, launcher=None):
        self.output = output
        launcher = launcher or [os.environ["MPIEXEC"], "-n", str(ranks)]
        self.process = subprocess.Popen(
            [*launcher, program, "--output", output, *arguments],
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        if waits:
            self.wait()

    def wait(self):
        self.stdout, self.stderr = self.process.communicate()
        self.status = self.process.returncode
        # MPI adds text of its own, and may leave half a line before a message.
        self.messages = re.findall(r"slipflow: .*", self.stderr)
        return self

    def rank_processes(self):
        """The launcher's children."""
        return [int(word) for task in Path(f"/proc/{self.process.pid}/task").iterdir()
                for word in (task / "children").read_text().split()]

    def signal_ranks(self, number):
        for rank in self.rank_processes():
            with contextlib.suppress(ProcessLookupError):
                os.kill(rank, number)

    @property
    def summary(self):
        return json.loads((self.output / "summary.json").read_text())

    def flux(self, boundary):
        return self.summary["boundaries"][boundary]["flux"]

    def column(self, name):
        return [float(row[name]) for row in self.table("statistics.csv")]

    def series(self, name):
        """The times and files of a .pvd."""
        return [(float(entry.get("timestep")), entry.get("file"))
                for entry in ElementTree.parse(self.output / name).iter("DataSet")]

    def table(self, name):
        with (self.output / name).open(newline="") as stream:
            return list(csv.DictReader(stream))


def command(*words, cwd=None):
    """The output of a command that must succeed."""
    process = subprocess.run(words, cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True,
                             text=True, check=False)
    assert process.returncode == 0, f"{words}\n{process.stdout}\n{process.stderr}"
    return process.stdout


def channel_text(law):
    """prm/channel.prm with that law, and any lines after it, on both walls."""
    return re.sub(r"Law = threshold\n.*\n.*", f"Law = {law}", (CASES / "channel.prm").read_text())


def leaves(node, path=""):
    """The numbers of a summary, by their paths."""
    if not isinstance(node, (dict, list)):
        return {path[1:]: node}
    children = node.items() if isinstance(node, dict) else enumerate(node)
    return {key: value for name, child in children
            for key, value in leaves(child, f"{path}/{name}").items()}


class ProgramTest(unittest.TestCase):
    program = os.environ["SLIPFLOW"]
    ranks = 2

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write_case(self, text):
        (self.folder / "case.prm").write_text(text)
        return self.folder / "case.prm"

    def launch(self, *arguments, settings=(), ranks=None, output=None, **manner):
        options = [word for setting in settings for word in ("--set", setting)]
        return Run(self.program, [*arguments, *options], ranks or self.ranks,
                   output or self.folder / "output", **manner)

    def solve(self, case, *settings, **options):
        run = self.launch(CASES / case, settings=settings, **options)
        self.assertEqual(run.status, 0, run.stderr)
        self.assertIs(run.summary["converged"], True)
        return run

    def wait_for(self, condition, run):
        while not condition():
            self.assertIsNone(run.process.poll(), "the run has ended too early")
            time.sleep(1e-4)

    def assert_close(self, value, expected, relative):
        self.assertAlmostEqual(value, expected, delta=relative * abs(expected))

    def assert_same_rows(self, run, other, columns):
        for name in columns:
            for value, expected in zip(run.column(name), other.column(name), strict=True):
                self.assertAlmostEqual(value, expected, delta=1e-6 * max(abs(expected), 1))

    def assert_refused(self, run, *phrases):
        self.assertEqual(run.status, 2, run.stderr)
        self.assertEqual(len(run.messages), 1, run.stderr)
        for phrase in phrases:
            self.assertIn(phrase, run.messages[0])
        self.assertNotIn("Newton", run.stdout)
        self.assertFalse((self.folder / "output").exists())

    def assert_stopped(self, run, *phrases):
        self.assertEqual(run.status, 3, run.stderr)
        self.assertEqual(len(run.messages), 1, run.stderr)
        for phrase in phrases:
            self.assertIn(phrase, run.messages[0])
        self.assertIs(run.summary["converged"], False)
        self.assertIn(run.summary["failure"], run.messages[0])
        self.assertTrue((run.output / "solution.pvd").exists())


class InstallTest(ProgramTest):
    @staticmethod
    def build(source, *options):
        # deal.II's flags come after ours, and its optimization and linker would take minutes.
        linker = "-fuse-ld=mold" if shutil.which("mold") else ""
        command("cmake", "-S", source, "-B", source / "build", "-G", "Ninja",
                "-DCMAKE_CXX_FLAGS=-Werror", f"-DCMAKE_CXX_STANDARD_LIBRARIES={linker}",
                '-DCMAKE_CXX_COMPILER_LAUNCHER=sh;-c;exec "$0" "$@" -O0 -g0', *options)
        command("cmake", "--build", source / "build", "--parallel", "2")

    def assert_runs_the_knee(self, prefix):
        self.program = prefix / "bin" / "slipflow"
        self.assertIn(str(prefix), next(line for line in command("ldd", self.program).splitlines()
                                        if "libslipflow" in line))
        run = self.solve(prefix / "share" / "slipflow" / "prm" / "knee_pipe.prm")
        self.assert_close(run.flux("outlet"), 0.0891635, 1e-5)
