"""This tree against another commit. They take turns, so a drift in the machine's speed cancels."""
import statistics
import subprocess
import sys
import time
from pathlib import Path

from harness import Bench, Run, disagreement, duration
from work import Work

ROOT = Path(__file__).resolve().parents[2]

# A ratio above this is marked.
ALLOWED_RATIO = 1.1

# Short work is repeated for this long in each repeat, since one run of it is mostly noise.
LEAST_SECONDS = 2


def call(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def find_commit(revision: str) -> str:
    return call("git", "-C", str(ROOT), "rev-parse", "--verify", "--short", "--end-of-options",
                f"{revision}^{{commit}}")


def build_commit(commit: str, folder: Path) -> Path:
    """Builds it in `folder`, which must be new, and returns the build folder."""
    print(f"Building {commit}", file=sys.stderr)
    folder.mkdir()
    archive, build = str(folder / "source.tar"), str(folder / "build")
    call("git", "-C", str(ROOT), "archive", "--output", archive, commit)
    call("tar", "-xf", archive, "-C", str(folder))
    call("meson", "setup", build, str(folder), "-Dmpi=enabled", "-Dtests=disabled")
    call("meson", "compile", "-C", build, "lbeig:executable", "time-step")
    return Path(build)


def take_turns(work: Work, ours: Bench, theirs: Bench) -> list[tuple[Run, Run]]:
    """Pairs of our run and theirs. Who goes first changes from pair to pair."""
    pairs: list[tuple[Run, Run]] = []
    end = time.perf_counter() + ours.repeats * LEAST_SECONDS
    while len(pairs) < ours.repeats or time.perf_counter() < end:
        if len(pairs) % 2 == 0:
            our_run, their_run = work.run(ours), work.run(theirs)
        else:
            their_run, our_run = work.run(theirs), work.run(ours)
        pairs.append((our_run, their_run))
    return pairs


def print_header(commit: str) -> None:
    print(f"| work | lbeig | {commit} | time ratio | its middle half | memory ratio | pairs | |")
    print("|---|---|---|---|---|---|---|---|", flush=True)


def cost(runs: list[Run]) -> str:
    seconds = statistics.median(run.seconds for run in runs)
    return f"{duration(seconds)}, {statistics.median(run.megabytes for run in runs):.0f} MB"


def compare(work: Work, ours: Bench, theirs: Bench) -> None:
    pairs = take_turns(work, ours, theirs)
    our_runs, their_runs = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    times = sorted(mine.seconds / other.seconds for mine, other in pairs)
    time_ratio = statistics.median(times)
    memory_ratio = statistics.median(mine.megabytes / other.megabytes for mine, other in pairs)
    our_values, their_values = our_runs[0].eigenvalues(), their_runs[0].eigenvalues()
    remarks = {
        "SLOWER": time_ratio > ALLOWED_RATIO,
        "LARGER": memory_ratio > ALLOWED_RATIO,
        "OTHER EIGENVALUES": (len(our_values) != len(their_values) or
                              disagreement(our_values, their_values) is not None),
    }
    quarter = len(times) // 4
    cells = [work.title, cost(our_runs), cost(their_runs), f"{time_ratio:.2f}",
             f"{times[quarter]:.2f}–{times[-1 - quarter]:.2f}", f"{memory_ratio:.2f}",
             str(len(pairs)), ", ".join(remark for remark in remarks if remarks[remark])]
    print(f"| {' | '.join(cells)} |", flush=True)
