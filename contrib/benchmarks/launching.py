"""Runs the worked cases for the benchmarks."""

import argparse
import csv
import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]


@dataclass
class Run:
    """The seconds are those of the whole command."""

    seconds: float
    summary: dict[str, Any]
    statistics: list[dict[str, str]]

    @property
    def unknowns(self) -> int:
        return int(self.summary["unknowns"]["velocity"] + self.summary["unknowns"]["pressure"])

    @property
    def megabytes(self) -> float:
        return float(self.summary["peak_memory_mb"])


@dataclass
class Launcher:
    program: str
    ranks: int
    limit: float = 1e6
    """The seconds after which mpirun ends a run."""

    def timed(self, command: list[str]) -> tuple[float, str]:
        """The seconds and the output of any command under mpirun."""
        start = time.monotonic()
        output = subprocess.run(["mpirun", "--oversubscribe", "--timeout", f"{self.limit:.0f}",
                                 "-n", str(self.ranks), *command],
                                check=True, stdout=subprocess.PIPE, text=True).stdout
        return time.monotonic() - start, output

    def run(self, case: str, settings: list[str]) -> Run:
        options = [word for setting in settings for word in ("--set", setting)]
        with tempfile.TemporaryDirectory() as name:
            seconds, _ = self.timed([self.program, str(ROOT / "prm" / case), "--output", name,
                                     *options])
            summary = json.loads(Path(name, "summary.json").read_text(encoding="utf-8"))
            with Path(name, "statistics.csv").open(newline="", encoding="utf-8") as table:
                return Run(seconds, summary, list(csv.DictReader(table)))


def add_launch_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--program", default=str(ROOT / "build" / "bin" / "slipflow"))
    parser.add_argument("--ranks", type=int, default=2)
