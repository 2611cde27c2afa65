#!/usr/bin/env python3
"""Holds the program to what the releases did, and reports in TAP.

    check.py LBEIG FILE

Each line of FILE is a command that must succeed, in a copy of stored/ that has today's cases/ too.
After "=>" it may list what a release gave in the first row, as COLUMN=VALUE.
"""
import json
import math
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent

# Eigenvalues are asked for to 1e-10, and gamma and a_rel divide them by decay rates near 1e-3.
RELATIVE = 1e-7


def agrees(found: object, expected: str) -> bool:
    if isinstance(found, (int, float)):
        return math.isclose(found, float(expected), rel_tol=RELATIVE)
    return found == expected


def faults_of(program: Path, line: str) -> list[str]:
    command, _, values = line.partition(" => ")
    arguments = shlex.split(command)[1:] + (["--format", "json"] if values else [])
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(HERE.parents[1] / "cases", Path(folder) / "cases")
        shutil.copytree(HERE / "stored", folder, dirs_exist_ok=True)
        done = subprocess.run([str(program), *arguments], cwd=folder, capture_output=True,
                              text=True, check=False)
    if done.returncode != 0:
        return [f"status {done.returncode}: {done.stderr}"]
    if not values:
        return []
    whole = json.loads(done.stdout)
    row = {**whole["rows"][0], "format_version": whole["format_version"]}
    pairs = [value.split("=") for value in values.split()]
    return [f"{column} is {row.get(column)}, and was {expected}"
            for column, expected in pairs if not agrees(row.get(column), expected)]


def main() -> int:
    program, listing = (Path(argument).absolute() for argument in sys.argv[1:])
    lines = [line for line in listing.read_text(encoding="utf-8").splitlines()
             if line and not line.startswith("#")]
    print(f"1..{len(lines)}")
    failed = False
    for number, line in enumerate(lines, 1):
        faults = faults_of(program, line)
        print("not ok" if faults else "ok", number, "-", line)
        for fault in faults:
            print(f"{line}: {fault}", file=sys.stderr)
        failed = failed or bool(faults)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
