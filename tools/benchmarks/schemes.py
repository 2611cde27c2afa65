"""Scheme files and collisions that read their neighbours, against plain built-in ones."""
from pathlib import Path

from harness import Bench, check_agreement, duration, report

RATE, SPEED = 1 / 0.501, 0.1
SCHEMES = Path(__file__).resolve().parents[2] / "cases" / "schemes"
RETYPED = SCHEMES / "d2q9.ini"
LIQUID = f"--scheme {SCHEMES / 'shan-chen.ini'} --set rho=2"
DROP = f"--scheme {SCHEMES / 'shan-chen-drop.ini'} --domain periodic --N 128"
CAVITY = "--flow cavity --N 128 --Re 1000"


def scan(bench: Bench) -> None:
    built_in = f"stability --domain bulk --collision bgk --s-nu {RATE} --ux {SPEED}"
    rates = " ".join(f"--set {name}={RATE}" for name in ("s_nu", "s_q", "s_e", "s_eps"))
    retyped = f"stability --domain bulk --scheme {RETYPED} {rates} --set qx={SPEED}"

    def measure() -> list[float]:
        runs = [bench.median_run(arguments, threads=1) for arguments in (retyped, built_in)]
        check_agreement(runs[0].eigenvalues(), runs[1].eigenvalues(), "the built-in collision")
        ours, theirs = (int(run.rows()[0]["wave_vectors"]) / run.seconds for run in runs)
        return [ours, theirs, ours / theirs]
    ours, theirs, ratio = bench.medians(measure)
    report("bulk scan, D2Q9 as a scheme file", f"{ours:,.0f} wave vectors/s",
           f"built in, {theirs:,.0f}/s", f"{ratio:.0%}")


def stencil_scan(bench: Bench) -> None:
    def rate(scheme: str) -> float:
        run = bench.median_run(f"stability --domain bulk {scheme}", threads=1)
        return int(run.rows()[0]["wave_vectors"]) / run.seconds
    flow = f"--s-nu {RATE} --ux {SPEED}"
    for title, scheme in (("`hrr`", f"--collision hrr {flow}"),
                          ("Shan–Chen", f"{LIQUID} --set tau={1 / RATE} --set qx={2 * SPEED}")):
        ours, plain = bench.medians(lambda: [rate(scheme), rate(f"--collision bgk {flow}")])
        report(f"bulk scan, {title}", f"{ours:,.0f} wave vectors/s", f"BGK, {plain:,.0f}/s",
               f"{ours / plain:.0%}")


def stencil_verdicts(bench: Bench) -> None:
    for title, problem in (("`hrr` in the cavity", f"{CAVITY} --collision hrr"),
                           ("a Shan–Chen liquid in the cavity", f"{CAVITY} {LIQUID}"),
                           ("a Shan–Chen drop", DROP)):
        def measure() -> list[float]:
            runs = [bench.lbeig(f"stability {arguments}")
                    for arguments in (problem, f"{CAVITY} --collision bgk")]
            return [value for run in runs for value in (run.seconds, run.megabytes)]
        seconds, memory, plain_seconds, plain_memory = bench.medians(measure)
        report(f"verdict, {title}", f"{duration(seconds)}, {memory:.0f} MB",
               f"BGK, {duration(plain_seconds)}, {plain_memory:.0f} MB",
               f"{seconds / plain_seconds:.1f}× as long, {memory / plain_memory:.1f}× the memory")
