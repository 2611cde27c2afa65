"""The cavity at Re = 1000: against general eigensolvers, a simulation's march and a CSR product."""
import sys
import timeit
from dataclasses import dataclass

import numpy as np

from harness import Bench, duration, report
from solvers import checked_peer, fastest_peer, saved_matrix
from work import Step

REYNOLDS = 1000
CAVITY = f"--flow cavity --collision bgk --speed 0.1 --Re {REYNOLDS} --N"

# What the march must reach. Newton's method ends below 1e-15, which a march would need tens of
# millions of steps for: at N = 128 a staggered mode decays by 2e-7 a step.
RESIDUAL = 1e-11

# A march keeps the staggered momentum that its start gave it, which the steady state lacks.
SPEED_AGREEMENT = 1e-4


@dataclass
class March:
    seconds: float
    steps: int
    largest_speed: float


def march(bench: Bench, size: int, residual: float = RESIDUAL) -> March:
    program = bench.build / "tools" / "benchmarks" / "march-cavity"
    words = bench.run([str(program), str(size), str(REYNOLDS), str(residual)]).output.split()
    return March(float(words[0]), int(words[1]), float(words[2]))


def ten_modes(bench: Bench) -> None:
    state = bench.scratch / "cavity.state"
    bench.lbeig(f"steady {CAVITY} 256 --save-state {state}")
    from_rest = f"modes {CAVITY} 256 --near 1 --modes 10"
    from_state = f"{from_rest} --base {state}"
    # The peers get lbeig's shift. Mass is left out of the comparison, which is relative to 1 - z.
    values = bench.lbeig(from_state).eigenvalues()[1:]
    job = {"matrix": saved_matrix(bench, f"{CAVITY} 256 --base {state}"),
           "shift": 1 + 0.1 / (np.pi * 256 ** 2), "count": 10}
    name, threads = fastest_peer(bench, job, values)

    def measure() -> list[float]:
        saved, whole = bench.lbeig(from_state), bench.lbeig(from_rest)
        peer = checked_peer(bench, name, job, saved.eigenvalues()[1:], threads)
        return [saved.seconds, whole.seconds, peer.seconds, saved.megabytes, peer.megabytes]
    saved, whole, theirs, our_memory, their_memory = bench.medians(measure)
    report("cavity: ten modes, N = 256, from a saved state", duration(saved),
           f"{name}, {duration(theirs)}", f"{theirs / saved:.1f}× faster")
    report("its memory", f"{our_memory:.0f} MB", f"{their_memory:.0f} MB",
           f"{our_memory / their_memory:.0%}")
    report("the same from rest", duration(whole), "", f"{theirs / whole:.1f}× faster")


def steady(bench: Bench) -> None:
    """The march takes minutes and hardly varies, so it runs once."""
    peer = march(bench, 256)

    def measure() -> list[float]:
        ours = bench.lbeig(f"steady {CAVITY} 256")
        row = ours.rows()[0]
        if float(row["residual"]) > RESIDUAL or \
                abs(float(row["u_max"]) - peer.largest_speed) > SPEED_AGREEMENT:
            sys.exit(f"bench: lbeig has the state {row}, and the march has {peer}")
        return [ours.seconds]
    ours, = bench.medians(measure)
    report("cavity: `steady`, N = 256", duration(ours),
           f"{peer.steps} steps, {duration(peer.seconds)}", f"{peer.seconds / ours:.0f}× faster")


def verdict(bench: Bench) -> None:
    def measure() -> list[float]:
        ours, peer = bench.lbeig(f"stability {CAVITY} 128"), march(bench, 128)
        if ours.rows()[0]["verdict"] != "stable":
            sys.exit(f"bench: the march settles, and lbeig has {ours.rows()[0]}")
        return [ours.seconds, peer.seconds, peer.seconds / ours.seconds, peer.steps]
    ours, theirs, ratio, steps = bench.medians(measure)
    report("cavity: the verdict, N = 128", duration(ours), f"{steps:.0f} steps, {duration(theirs)}",
           f"{ratio:.2f}× as fast")


def linearised_step(bench: Bench) -> None:
    step = Step("cavity: linearised step, N = 128, one thread", "D2Q9", 128, threads=1, steps=5000,
                reynolds=REYNOLDS)
    matrix = bench.export(f"{CAVITY} {step.size}")
    state = np.ones(matrix.shape[0])

    def measure() -> list[float]:
        marching = step.times(bench)[0]
        product = timeit.timeit(lambda: matrix @ state, number=200) / 200
        return [marching, product, product / marching]
    marching, product, ratio = bench.medians(measure)
    report(step.title, duration(marching), f"CSR product, {duration(product)}",
           f"{ratio:.1f}× faster")
