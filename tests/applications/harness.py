"""Runs the built program as a user would. CTest names the programs in the environment."""

import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "prm"


class Run:
    def __init__(self, program, arguments, ranks, output):
        self.output = output
        process = subprocess.run(
            [os.environ["MPIEXEC"], "-n", str(ranks), os.environ[program], "--output", output,
             *arguments], stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
        self.status, self.stdout, self.stderr = process.returncode, process.stdout, process.stderr
        # The launcher adds lines of its own.
        self.messages = [line for line in self.stderr.splitlines() if line.startswith("slipflow:")]

    @property
    def summary(self):
        return json.loads((self.output / "summary.json").read_text())

    def table(self, name):
        with (self.output / name).open(newline="") as stream:
            return list(csv.DictReader(stream))


def leaves(node, path=""):
    """The numbers of a summary, by their paths."""
    if not isinstance(node, (dict, list)):
        return {path[1:]: node}
    children = node.items() if isinstance(node, dict) else enumerate(node)
    return {key: value for name, child in children
            for key, value in leaves(child, f"{path}/{name}").items()}


class ProgramTest(unittest.TestCase):
    program = "SLIPFLOW"

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def launch(self, *arguments, settings=(), ranks=2, output=None):
        options = [word for setting in settings for word in ("--set", setting)]
        return Run(self.program, [*arguments, *options], ranks, output or self.folder / "output")

    def solve(self, case, *settings, **options):
        run = self.launch(CASES / case, settings=settings, **options)
        self.assertEqual(run.status, 0, run.stderr)
        self.assertIs(run.summary["converged"], True)
        return run

    def assert_close(self, value, expected, relative):
        self.assertAlmostEqual(value, expected, delta=relative * abs(expected))
