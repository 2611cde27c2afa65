"""`lbeig march` against a simulation code's own loop, and against Palabos."""
import os
import sys

from harness import CORES, Bench, report

PLANE = "march --flow cavity --Re 1000 --collision bgk"
CUBE = "march --flow cavity --domain cube --N 128 --Re 400"
CUBE_NODES, CUBE_STEPS = 128 ** 3, 400

# Palabos is timed without its set-up, so fewer steps will do.
PALABOS_STEPS = 60

# Rounding leaves less between two forms of one scheme.
SAME_SPEED = 1e-12


def rate(nodes: int, steps: float, seconds: float) -> float:
    return nodes * steps / seconds / 1e6


def updates(value: float) -> str:
    return f"{value:.0f} M nodes/s"


def plane(bench: Bench) -> None:
    """The peer checks its state every 2000 steps, and stops at these residuals."""
    program = str(bench.build / "tools" / "benchmarks" / "march-cavity")
    for size, residual in ((256, 2e-6), (1024, 0.9)):
        def measure() -> list[float]:
            seconds, steps, _ = map(float, bench.run(
                [program, str(size), "1000", str(residual)]).output.split())
            ours = bench.lbeig(f"{PLANE} --N {size} --steps {steps:.0f}").seconds
            return [rate(size ** 2, steps, ours), rate(size ** 2, steps, seconds), seconds / ours]
        ours, theirs, ratio = bench.medians(measure)
        report(f"march: D2Q9 BGK cavity, N = {size}", updates(ours),
               f"a plain loop, {updates(theirs)}", f"{ratio:.1f}× faster")


def cube(bench: Bench) -> None:
    program = str(bench.build / "tools" / "benchmarks" / "palabos-cube")
    launcher = ["mpirun", "-n", str(CORES), *(["--allow-run-as-root"] * (os.getuid() == 0))]

    def measure() -> list[float]:
        peer = bench.run([*launcher, program, "128", "400", str(PALABOS_STEPS)], threads=1)
        bgk, cumulant = (bench.lbeig(f"{CUBE} --steps {CUBE_STEPS} --collision {name}")
                         for name in ("bgk", "cumulant"))
        return [rate(CUBE_NODES, PALABOS_STEPS, float(peer.output.split()[0])),
                rate(CUBE_NODES, CUBE_STEPS, bgk.seconds),
                rate(CUBE_NODES, CUBE_STEPS, cumulant.seconds),
                bgk.megabytes / (19 * 8e-6 * CUBE_NODES),
                cumulant.megabytes / (27 * 8e-6 * CUBE_NODES)]
    theirs, bgk, cumulant, *states = bench.medians(measure)
    report("march: D3Q19 BGK cavity, 128³", updates(bgk), f"Palabos, {updates(theirs)}",
           f"{bgk / theirs:.1f}× faster")
    report("the same with the D3Q27 cumulant", updates(cumulant), "BGK",
           f"{bgk / cumulant:.1f}× its time")
    report("the memory of both", "", "one state", f"{states[0]:.2f} and {states[1]:.2f}×")


def retyped_bgk() -> str:
    """BGK on D3Q19, in the moments that are products of powers of the velocity."""
    cycles = [("x", "y", "z"), ("y", "z", "x"), ("z", "x", "y")]
    conserved = [("1", "rho"), *((f"c{a}", f"q{a}") for a in "xyz")]
    others = [(f"c{a}^2", f"rho/3 + q{a}^2/rho") for a in "xyz"]
    for a, b, c in cycles:
        others += [(f"c{a}*c{b}", f"q{a}*q{b}/rho"), (f"c{a}^2*c{b}", f"q{b}/3"),
                   (f"c{a}*c{b}^2", f"q{a}/3"),
                   (f"c{a}^2*c{b}^2", f"rho/9 + (q{a}^2 + q{b}^2 - q{c}^2/2)/(3*rho)")]
    moments, equilibria = (", ".join(column) for column in zip(*conserved, *others))
    return (f"[scheme]\nlet s_nu = 1.5\nbase rho = 1\n[populations fluid]\nvelocities = D3Q19\n"
            f"moments = {moments}\nconserved = rho, qx, qy, qz\nequilibria = {equilibria}\n"
            f"rates = 0, 0, 0, 0{', s_nu' * len(others)}\n")


def variants(bench: Bench) -> None:
    scheme = bench.scratch / "bgk.ini"
    scheme.write_text(retyped_bgk())

    def from_file() -> list[float]:
        built_in, retyped = (bench.lbeig(f"{CUBE} --steps {CUBE_STEPS} {which}")
                             for which in ("--collision bgk", f"--scheme {scheme}"))
        speeds = [float(run.rows()[0]["u_max"]) for run in (built_in, retyped)]
        if abs(speeds[0] - speeds[1]) > SAME_SPEED:
            sys.exit(f"bench: the two schemes reach the speeds {speeds}")
        return [rate(CUBE_NODES, CUBE_STEPS, retyped.seconds), built_in.seconds / retyped.seconds]
    ours, share = bench.medians(from_file)
    report("march: D3Q19 BGK from a scheme file", updates(ours), "built in", f"{share:.0%}")

    def with_tangent() -> list[float]:
        plain, tangent = (bench.lbeig(f"{PLANE} --N 256 --steps 20000 {more}").seconds
                          for more in ("", "--lyapunov"))
        return [rate(256 ** 2, 20000, tangent), tangent / plain]
    ours, factor = bench.medians(with_tangent)
    report("march: N = 256 with `--lyapunov`", updates(ours), "without", f"{factor:.1f}× its time")
