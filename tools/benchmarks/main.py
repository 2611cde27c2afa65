"""Times lbeig against its peers or another commit, and prints Markdown tables of medians."""
import argparse
import platform
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable

import against
import binding
import bulk
import flows
import growth
import kernels
import marches
import outcomes
import own_code
import permeability
import porous
import schemes
import sides
import solvers
import verdicts
from harness import CORES, Bench
from work import Work

# Each has its comparison with the peers, and the work that --against times.
BENCHMARKS: dict[str, tuple[Callable[[Bench], None], list[Work]]] = {
    "first": (solvers.first_mode, [solvers.FIRST]),
    "thirty": (solvers.thirty_modes, [solvers.THIRTY]),
    "large": (solvers.large_square, [solvers.LARGE]),
    "tables": (solvers.tables, [solvers.TABLES]),
    "arnoldi": (solvers.arnoldi, [solvers.ARNOLDI]),
    "step": (kernels.step_in_cache, [kernels.IN_CACHE, kernels.LONE]),
    "bandwidth": (kernels.step_in_memory, [kernels.IN_MEMORY]),
    "bulk": (bulk.scan, [bulk.SCAN]),
    "bulk-cumulant": (bulk.cumulant_scan, []),
    "bulk-scheme": (schemes.scan, []),
    "bulk-stencil": (schemes.stencil_scan, []),
    "stencils": (schemes.stencil_verdicts, []),
    "cube": (solvers.cube, [solvers.SMALL_CUBE]),
    "large-cube": (solvers.large_cube, [solvers.LARGE_CUBE]),
    "bandwidth-3d": (kernels.step_3d, [kernels.IN_3D]),
    "ranks": (solvers.ranks, [solvers.ONE_RANK, solvers.TWO_RANKS]),
    "verdicts": (porous.long_verdicts, list(porous.VERDICTS)),
    "porous-verdict": (porous.verdict, []),
    "porous-staggered": (porous.staggered_modes, []),
    "porous-first": (porous.first_mode, []),
    "cavity-modes": (flows.ten_modes, []),
    "cavity-steady": (flows.steady, []),
    "cavity-verdict": (flows.verdict, []),
    "cavity-step": (flows.linearised_step, []),
    "unstable": (verdicts.unstable, [verdicts.UNSTABLE[0][0], verdicts.UNSTABLE[1][0]]),
    "stable": (verdicts.threads, [verdicts.CUBE, verdicts.PIPE, verdicts.AT_REST, verdicts.ONSET]),
    "marginal": (verdicts.marginal, []),
    "march": (marches.plane, []),
    "march-cube": (marches.cube, []),
    "march-variants": (marches.variants, []),
    "outcomes": (outcomes.compare, []),
    "growth": (growth.gain_curve, []),
    "adjoint": (growth.adjoint, []),
    "permeability": (permeability.sphere_pack, []),
    "own-step": (own_code.verdicts, []),
    "half-space": (sides.verdicts, []),
    "half-space-map": (sides.closure_map, []),
    "python": (binding.overhead, []),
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
    parser.add_argument("--against", metavar="REV",
                        help="also build this commit, and time the two programs in turns")
    parser.add_argument("--no-peers", action="store_true",
                        help="with --against, leave out SciPy, SLEPc and NumPy")
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in BENCHMARKS:
            parser.error(f"'{name}' is none of {', '.join(BENCHMARKS)}")
    if arguments.repeats < 1:
        parser.error("--repeats must be 1 or more")
    if arguments.no_peers and not arguments.against:
        parser.error("--no-peers leaves nothing to compare with; add --against REV")
    if arguments.against:
        try:
            arguments.against = against.find_commit(arguments.against)
        except subprocess.CalledProcessError:
            parser.error(f"'{arguments.against}' is no commit of this repository")
    return arguments


def compare_with_commit(bench: Bench, names: list[str], commit: str) -> None:
    build = against.build_commit(commit, bench.scratch / commit)
    theirs = Bench(build, bench.scratch, bench.repeats)
    print()
    against.print_header(commit)
    for name in names:
        for work in BENCHMARKS[name][1]:
            against.compare(work, bench, theirs)


def compare_with_peers(bench: Bench, names: list[str]) -> None:
    print("\n| work | lbeig | against | result |")
    print("|---|---|---|---|", flush=True)
    for name in names:
        BENCHMARKS[name][0](bench)


def main() -> None:
    arguments = parse_arguments()
    names = arguments.names or list(BENCHMARKS)
    print(f"{processor()}, {CORES} cores; medians of {arguments.repeats}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.build, Path(scratch), arguments.repeats)
        try:
            if arguments.against:
                compare_with_commit(bench, names, arguments.against)
            if not arguments.no_peers:
                compare_with_peers(bench, names)
        except subprocess.CalledProcessError as failure:
            said = (failure.stdout or "") + failure.stderr
            sys.exit(f"bench: {' '.join(failure.cmd)} failed:\n{said}")


if __name__ == "__main__":
    main()
