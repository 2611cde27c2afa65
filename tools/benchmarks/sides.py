"""Verdicts on one side in its half-space, against those on the grids that they stand for."""
import sys

from harness import Bench, duration, report

SIDES = [
    ("a stable wall", "--wall bb --tau 0.6"),
    ("an unstable wall", "--wall dl --xi 0.3"),
    ("a wall at τ = 0.51, in a flow", "--wall bfl1 --xi 0.7 --collision bgk --tau 0.51 --ux 0.05"),
    ("a wall on D3Q19", "--wall bb --tau 0.6 --lattice D3Q19"),
]

MAP = ("--wall bb,bfl1,bfl2,cli,mr1,yli,dl --xi 0.05:1:0.05 --nu 0.001,0.0015,0.002,0.003,0.005,"
       "0.007,0.01,0.015,0.02,0.03,0.05,0.07,0.1,0.15,0.2,0.3,0.5")


def compare(bench: Bench, work: str, options: str, peer: str, domain: str) -> None:
    def measure() -> list[float]:
        half = bench.lbeig(f"stability --domain half-space {options}")
        grid = bench.lbeig(f"stability {domain} {options}")
        if len(half.rows()) == 1 and half.rows()[0]["verdict"] != grid.rows()[0]["verdict"]:
            sys.exit(f"bench: the half-space gave {half.rows()}, and {peer} {grid.rows()}")
        return [half.seconds, grid.seconds, grid.seconds / half.seconds]
    seconds, peer_seconds, ratio = bench.medians(measure)
    report(f"half-space: {work}", duration(seconds), f"{peer}, {duration(peer_seconds)}",
           f"{ratio:.2g}× as fast")


def verdicts(bench: Bench) -> None:
    for work, options in SIDES:
        compare(bench, work, options, "a channel of 96 nodes", "--domain channel --N 96")


def closure_map(bench: Bench) -> None:
    compare(bench, "the map of seven closures", MAP, "a square of 12 nodes", "--N 12")
