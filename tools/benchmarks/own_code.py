"""The verdict on a cavity that is written in NumPy, against that on the built-in one."""
import importlib
import sys
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import Bench, duration, report

Array = NDArray[np.float64]

C = np.array([(x, y) for x in (1, 0, -1) for y in (1, 0, -1)])
W = np.array([1, 4, 1, 4, 16, 4, 1, 4, 1])[:, None, None] / 36
SPEED = 0.1

# The nodes along a side, and the Reynolds number. The last is unstable.
CAVITIES = [(64, 400), (128, 1000), (128, 3000)]


class Cavity:
    """A step on f[j, x, y] that keeps the time which it takes."""

    def __init__(self, tau: float) -> None:
        self.tau = tau
        self.seconds = 0.0

    def __call__(self, f: Array) -> Array:
        start = time.perf_counter()
        rho = f.sum(axis=0)
        u = np.einsum("ja,jxy->axy", C, f) / rho
        cu = np.einsum("ja,axy->jxy", C, u)
        f = f + (W * rho * (1 + 3 * cu + 4.5 * cu**2 - 1.5 * (u**2).sum(axis=0)) - f) / self.tau
        g: Array = np.stack([np.roll(f[j], C[j], axis=(0, 1)) for j in range(9)])
        g[:3, 0], g[6:, -1] = f[:5:-1, 0], f[2::-1, -1]
        g[::3, :, 0] = f[::-3, :, 0]
        g[2::3, :, -1] = f[6::-3, :, -1] + 6 * SPEED * W[2::3, 0] * C[2::3, :1] * rho[:, -1]
        self.seconds += time.perf_counter() - start
        return g


def beyond_calls(lbeig: Any, tau: float, state: Array) -> tuple[float, Any]:
    step = Cavity(tau)
    start = time.perf_counter()
    result = lbeig.step_stability(step, state, axes="jxy")
    return time.perf_counter() - start - step.seconds, result


def compare(bench: Bench, lbeig: Any, nodes: int, reynolds: int) -> None:
    tau, rest = 0.5 + 3 * SPEED * nodes / reynolds, W * np.ones((nodes, nodes))
    problem = f"--flow cavity --collision bgk --N {nodes} --Re {reynolds} --speed {SPEED}"
    saved = bench.scratch / "cavity.state"
    bench.lbeig(f"steady {problem} --save-state {saved}")
    steady = lbeig.step_steady(Cavity(tau), rest, axes="jxy").populations()
    for start, state, base in (("steady", steady, f" --base {saved}"), ("at rest", rest, "")):
        def measure() -> list[float]:
            seconds, ours = beyond_calls(lbeig, tau, state)
            built_in = bench.lbeig(f"stability {problem}{base}")
            if abs(ours["radius"][0] - float(built_in.rows()[0]["radius"])) > 1e-8:
                sys.exit(f"bench: the step gave {ours}, and lbeig {built_in.rows()[0]}")
            return [ours["calls"][0], seconds, built_in.seconds, seconds / built_in.seconds]
        calls, seconds, built_in_seconds, ratio = bench.medians(measure)
        report(f"a NumPy cavity, N = {nodes}, Re = {reynolds}, {start}",
               f"{calls:,.0f} calls and {duration(seconds)}",
               f"built in, {duration(built_in_seconds)}", f"{ratio:.1f}× its time")


def verdicts(bench: Bench) -> None:
    sys.path.insert(0, str(bench.build / "src/python"))
    lbeig = importlib.import_module("lbeig")
    for nodes, reynolds in CAVITIES:
        compare(bench, lbeig, nodes, reynolds)
