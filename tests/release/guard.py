#!/usr/bin/env python3
"""Holds each line of commands.txt to what release 0.1.0 gave for it, which is in recorded.txt.

    guard.py LBEIG CAVITY OWN_STEP             checks, and reports in TAP
    guard.py LBEIG CAVITY OWN_STEP --record    rewrites recorded.txt; for the release's programs
    guard.py ... --only TEXT                   takes the lines that contain TEXT
"""
import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from compare import differences
from outputs import Output, read_output, sample

HERE = Path(__file__).resolve().parent
Outputs = dict[str, Output]


def lay_out_inputs(folder: Path) -> None:
    """Folders are only read, so a link will do."""
    for path in (HERE / "inputs").iterdir():
        if path.is_dir():
            (folder / path.name).symlink_to(path)
        else:
            shutil.copy(path, folder)


def run(line: str, programs: dict[str, str]) -> Outputs:
    """Runs a line in a copy of inputs/, and reads what it printed and the files that it made."""
    environment = dict(os.environ, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        lay_out_inputs(folder)
        before = set(folder.rglob("*"))
        for command in line.split(" && "):
            name, *arguments = shlex.split(command)
            done = subprocess.run([programs[name], *arguments], cwd=folder, env=environment,
                                  stdin=subprocess.DEVNULL, capture_output=True, check=False)
            if done.returncode != 0:
                break
        outputs = {"exit": Output(facts=[f"status {done.returncode}"])}
        if done.returncode != 0 and done.stderr:
            outputs["exit"].facts.append("a message on standard error")
        outputs["stdout"] = read_output(done.stdout, name)
        for path in sorted(set(folder.rglob("*")) - before):
            if path.is_file():
                outputs[str(path.relative_to(folder))] = read_output(path.read_bytes(), path.name)
    return outputs


def write_records(records: dict[str, Outputs]) -> None:
    with open(HERE / "recorded.txt", "w", encoding="utf-8") as file:
        for line, outputs in records.items():
            print("$", line, file=file)
            for name, output in outputs.items():
                print(">", name, file=file)
                for fact in output.facts:
                    print("=", fact, file=file)
                if output.columns:
                    print(":", json.dumps(output.columns, separators=(",", ":")), file=file)
                for index, row in sample(output).items():
                    print(index, json.dumps(row, separators=(",", ":")), file=file)


def read_records() -> dict[str, Outputs]:
    records: dict[str, Outputs] = {}
    for line in (HERE / "recorded.txt").read_text(encoding="utf-8").splitlines():
        mark, text = line.split(" ", 1)
        if mark == "$":
            outputs = records[text] = {}
        elif mark == ">":
            output = outputs[text] = Output()
        elif mark == "=":
            output.facts.append(text)
        elif mark == ":":
            output.columns = json.loads(text)
        else:
            output.rows[int(mark)] = json.loads(text)
    return records


def read_commands() -> dict[str, list[str]]:
    """Each command, with the columns that are exempt in it."""
    commands = {}
    for line in (HERE / "commands.txt").read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#"):
            command, _, exempt = line.partition("  # except:")
            commands[command] = exempt.split()
    return commands


def faults_of(line: str, exempt: list[str], recorded: Outputs, today: Outputs) -> list[str]:
    faults = []
    for name, output in recorded.items():
        found = differences(output, today[name], line, exempt) if name in today else ["is missing"]
        faults += [f"{name}: {fault}" for fault in found]
    return faults


def main() -> int:
    names = ("lbeig", "cavity", "own_step")
    parser = argparse.ArgumentParser(usage=__doc__)
    for name in names:
        parser.add_argument(name, type=Path)
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--record", action="store_true")
    choice.add_argument("--only", default="")
    options = parser.parse_args()
    programs = {name: str(getattr(options, name).absolute()) for name in names}
    commands = {line: exempt for line, exempt in read_commands().items() if options.only in line}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = dict(zip(commands, pool.map(lambda line: run(line, programs), commands)))
    if options.record:
        write_records(results)
        return 0

    records = read_records()
    print(f"1..{len(commands)}")
    failed = False
    for number, (line, exempt) in enumerate(commands.items(), 1):
        faults = faults_of(line, exempt, records[line], results[line])
        print("not ok" if faults else "ok", number, "-", line)
        for fault in faults:
            print(f"{line}: {fault}", file=sys.stderr)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
