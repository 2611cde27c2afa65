"""The step against a sparse product, and against the memory's bandwidth."""
import timeit

import numpy as np

from harness import CORES, Bench, duration, report


def time_step(bench: Bench, lattice: str, size: int, threads: int, steps: int) -> list[float]:
    """Seconds for a step while marching, for a step on its own, and for a copy of the state."""
    program = str(bench.build / "tools" / "benchmarks" / "time-step")
    run = bench.run([program, lattice, str(size), str(threads), str(steps)], threads)
    return [float(word) for word in run.output.split()[:3]]


def step_in_cache(bench: Bench) -> None:
    matrix = bench.export("--wall bfl2 --xi 0.7 --N 128")
    state = np.ones(matrix.shape[0])

    def measure() -> list[float]:
        marching, single, _ = time_step(bench, "D2Q9", 128, 1, 5000)
        product = timeit.timeit(lambda: matrix @ state, number=200) / 200
        return [marching, single, product, product / marching, product / single]
    marching, single, product, ratio, single_ratio = bench.medians(measure)
    report("D2Q9 step, N = 128, one thread", duration(marching),
           f"CSR product, {duration(product)}", f"{ratio:.0f}× faster", "15×", ratio >= 15)
    report("a lone one, with reordering", duration(single), "", f"{single_ratio:.1f}× faster", "",
           None)


def against_copy(bench: Bench, lattice: str, size: int, target: float) -> None:
    state_bytes = 8 * int(lattice[3:]) * size ** int(lattice[1])

    def measure() -> list[float]:
        marching, _, copy = time_step(bench, lattice, size, CORES, 20)
        return [2e-9 * state_bytes / marching, 2e-9 * state_bytes / copy, copy / marching]
    ours, copy, share = bench.medians(measure)
    report(f"{lattice} step, N = {size}", f"{ours:.1f} GB/s", f"memcpy, {copy:.1f} GB/s",
           f"{share:.0%}", f"{target:.0%}", share >= target)


def step_in_memory(bench: Bench) -> None:
    against_copy(bench, "D2Q9", 2048, 0.8)


def step_3d(bench: Bench) -> None:
    against_copy(bench, "D3Q19", 192, 0.7)
