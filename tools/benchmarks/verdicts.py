"""Verdicts at the sizes that people run, against the steps of a plain loop on as many nodes."""
import math
import subprocess
import sys

from flows import march
from harness import CORES, Bench, Run, duration, report
from work import Command

BGK = "stability --collision bgk"
WAKE = ("--Nx 420 --Ny 180 --shape 19.99/210-hypot(x+104.5/210,y) --periodic y --left-velocity "
        "speed,0 --right copy --body fullway --length 20 --speed 0.04 --Re 220")

# Each with its nodes.
UNSTABLE = [
    (Command("verdict: cavity, N = 128, Re = 3000", f"{BGK} --flow cavity --N 128 --Re 3000"),
     128 ** 2),
    (Command("verdict: cavity, N = 128, Re = 7500, MRT", "stability --flow cavity --N 128 "
             "--Re 7500 --collision mrt --s-e 1.64 --s-eps 1.54 --s-q 1.9"), 128 ** 2),
    (Command("verdict: cavity, N = 200, Re = 6000", f"{BGK} --flow cavity --N 200 --Re 6000"),
     200 ** 2),
    (Command("verdict: a wake on 420 × 180", f"{BGK} {WAKE}"), 420 * 180),
]

CUBE = Command("verdict: cube cavity, N = 32, Re = 400",
               f"{BGK} --flow cavity --domain cube --N 32 --Re 400")
PIPE = Command("verdict: pipe, N = 20, Re = 500, all waves",
               f"{BGK} --flow poiseuille --domain pipe --N 20 --Re 500")
AT_REST = Command("verdict: at rest, τ = 0.5001", f"{BGK} --tau 0.5001")
ONSET = Command("the onset of shedding, D = 20",
                "stability --flow cylinder --diameter 20 --physical --critical Re --Re 100:140")

MARGINAL = f"{BGK} --flow cavity --N 256 --Re 5000"
BOUND_STEPS = 200_000

# The plain loop stops here, after some ten thousand steps.
RESIDUAL = 1e-5


def plain_step(bench: Bench, nodes: int) -> float:
    """The seconds of one step of the plain loop."""
    peer = march(bench, round(math.sqrt(nodes)), RESIDUAL)
    return peer.seconds / peer.steps


def unstable(bench: Bench) -> None:
    for command, nodes in UNSTABLE:
        def measure() -> list[float]:
            ours, step = command.run(bench), plain_step(bench, nodes)
            if ours.rows()[0]["verdict"] != "unstable":
                sys.exit(f"bench: {command.title} gave {ours.rows()[0]}")
            return [ours.seconds, step, ours.seconds / step]
        seconds, step, steps = bench.medians(measure)
        report(command.title, duration(seconds), f"a plain step, {duration(step)}",
               f"{round(steps, -3):,.0f} steps")


def threads(bench: Bench) -> None:
    for command in (AT_REST, PIPE, UNSTABLE[0][0]):
        one, all_cores = bench.medians(
            lambda: [bench.lbeig(command.arguments, count).seconds for count in (1, CORES)])
        report(command.title, duration(all_cores), f"one thread, {duration(one)}",
               f"{one / all_cores:.1f}× faster")


def marginal(bench: Bench) -> None:
    """A verdict that runs out of time has the exit status 1."""
    step = plain_step(bench, 256 ** 2)
    limited = [str(bench.build / "lbeig"), *MARGINAL.split(), "--format", "csv", "--time-limit",
               str(BOUND_STEPS * step)]
    output = subprocess.run(limited, capture_output=True, text=True).stdout
    bound = float(Run(0, 0, output).rows()[0]["growth_bound"])
    report("cavity, N = 256, Re = 5000: `growth_bound`", f"{bound:.1e}",
           f"{BOUND_STEPS:,} plain steps, {duration(BOUND_STEPS * step)}")
    whole = bench.lbeig(MARGINAL)
    report(f"its verdict, {whole.rows()[0]['verdict']}", duration(whole.seconds), "",
           f"{round(whole.seconds / step, -3):,.0f} steps")
