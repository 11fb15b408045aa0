#!/usr/bin/python3
"""Run clang-tidy on each unit of a build, but not on those that passed before and are unchanged."""

import argparse
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SETTINGS = ROOT / ".clang-tidy"
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "slipflow" / "tidy"
# The commands are GCC's.
TIDY = ["clang-tidy", "--quiet", "--extra-arg=-Wno-unknown-warning-option",
        "--extra-arg=-Wno-ignored-optimization-argument",
        "--extra-arg=-Wno-unused-command-line-argument"]
# In this version, the check may crash on a bit field in a library's header.
if "version 14." in subprocess.check_output(["clang-tidy", "--version"], text=True):
    TIDY.append("--checks=-bugprone-narrowing-conversions")


def fingerprint(unit: dict[str, str]) -> str:
    """Of the tool, its settings, the command and every file read, wherever the checkout lies."""
    command = shlex.split(unit["command"])
    output = command.index("-o")
    del command[output:output + 2]
    rule = subprocess.check_output([*command, "-M"], cwd=unit["directory"], text=True)
    files = shlex.split(rule.replace("\\\n", " "))[1:]

    digest = hashlib.sha256(subprocess.check_output([*TIDY, "--version"]))
    contents = [shlex.join(TIDY + command).encode(), SETTINGS.read_bytes()]
    contents += [Path(unit["directory"], file).read_bytes() for file in files]
    for content in contents:
        digest.update(content.replace(bytes(ROOT), b""))
    return digest.hexdigest()


def passes(unit: dict[str, str], build: Path) -> bool:
    stamp = CACHE / fingerprint(unit)
    name = Path(unit["file"]).name
    if stamp.exists():
        print(f"clang-tidy: {name} is unchanged", flush=True)
        return True
    run = subprocess.run([*TIDY, f"--config-file={SETTINGS}", "-p", build, unit["file"]],
                         stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    if run.returncode != 0:
        print(f"{run.stdout}clang-tidy: {name} FAILED", flush=True)
        return False
    print(f"clang-tidy: {name} passed", flush=True)
    stamp.touch()
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the directory of compile_commands.json")
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    units = json.loads((arguments.build / "compile_commands.json").read_text())
    CACHE.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        verdicts = list(pool.map(lambda unit: passes(unit, arguments.build), units))
    return 0 if verdicts and all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
