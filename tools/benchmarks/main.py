"""Times lbeig against its peers, and prints a Markdown table of medians."""
import argparse
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

import bulk
import kernels
import solvers
from harness import CORES, Bench

BENCHMARKS = {
    "first": solvers.first_mode,
    "thirty": solvers.thirty_modes,
    "large": solvers.large_square,
    "tables": solvers.tables,
    "arnoldi": solvers.arnoldi,
    "step": kernels.step_in_cache,
    "bandwidth": kernels.step_in_memory,
    "bulk": bulk.scan,
    "cube": solvers.cube,
    "large-cube": solvers.large_cube,
    "bandwidth-3d": kernels.step_3d,
    "ranks": solvers.ranks,
}


def processor() -> str:
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        if line.startswith("model name"):
            return line.partition(": ")[2]
    return platform.machine()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help=f"any of {', '.join(BENCHMARKS)}; all by default")
    parser.add_argument("--repeats", type=int, default=3, help="of each comparison (default 3)")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in BENCHMARKS:
            parser.error(f"'{name}' is none of {', '.join(BENCHMARKS)}")
    if arguments.repeats < 1:
        parser.error("--repeats must be 1 or more")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    print(f"{processor()}, {CORES} cores; medians of {arguments.repeats}\n")
    print("| work | lbeig | against | result | target | |\n|---|---|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.build, Path(scratch), arguments.repeats)
        try:
            for name in arguments.names or BENCHMARKS:
                BENCHMARKS[name](bench)
        except subprocess.CalledProcessError as failure:
            sys.exit(f"bench: {' '.join(failure.cmd)} failed:\n{failure.stderr}")


if __name__ == "__main__":
    main()
