"""Seeded set-ups that both `lbeig march` and Palabos can run, and whether they blow up alike."""
import random
from dataclasses import dataclass

from harness import Bench, report

COUNT = 100
STEPS = 4000
FLOWS = ["shear-layer", "obstacle", "channel", "cavity"]

# The powers of ten between which tau - 1/2 is drawn, so that about half of each flow blow up.
VISCOSITIES = {"shear-layer": (-3.6, -1.6), "obstacle": (-3.6, -1.8), "channel": (-2.4, -0.8),
               "cavity": (-2.4, -0.8)}


@dataclass
class Setup:
    flow: str
    size: int
    speed: float
    tau: float
    collision: str
    rule: str

    @property
    def length(self) -> int:
        return self.size * (2 if self.flow == "channel" else 1)

    def flags(self) -> str:
        flow = {
            "shear-layer": f"--flow shear-layer --N {self.size}",
            "obstacle": f"--N {self.size} --shape 0.25-hypot(x,y) --periodic x,y --wall fullway "
                        "--initial speed,speed/4",
            "channel": f"--flow through --Nx {self.length} --Ny {self.size} --wall fullway "
                       f"--inlet {self.rule} --outlet {self.rule}",
            "cavity": f"--flow cavity --N {self.size} --wall {self.rule}",
        }[self.flow]
        return (f"{flow} --speed {self.speed} --tau {self.tau} --collision {self.collision} "
                f"--steps {STEPS}")


def draw(index: int) -> Setup:
    chance = random.Random(index)
    flow = FLOWS[index % len(FLOWS)]
    return Setup(flow, chance.randint(24, 64), round(chance.uniform(0.05, 0.25), 3),
                 round(0.5 + 10 ** chance.uniform(*VISCOSITIES[flow]), 5),
                 chance.choice(["bgk", "regularised"]),
                 chance.choice(["zou-he", "regularised"]))


def ours(bench: Bench, setup: Setup) -> tuple[int, str]:
    """The step of the blow-up or 0, and its place."""
    row = bench.lbeig(f"march {setup.flags()} --explain cause", threads=1).rows()[0]
    return int(row["steps"]) if row["outcome"] == "blows up" else 0, row["place"]


def theirs(bench: Bench, setup: Setup, corners: str) -> int:
    program = bench.build / "tools" / "benchmarks" / "palabos-plane"
    words = [setup.flow, setup.length, setup.size, setup.speed, setup.tau, setup.collision,
             setup.rule, corners, STEPS]
    return int(bench.run([str(program), *map(str, words)], threads=1).output)


def said(step: int) -> str:
    return f"blows up at {step}" if step else "survives"


def compare(bench: Bench) -> None:
    """A row for each flow, and one for each set-up on which the two differ."""
    for flow in FLOWS:
        setups = [draw(index) for index in range(COUNT) if draw(index).flow == flow]
        results = [(setup, *ours(bench, setup), theirs(bench, setup, "own")) for setup in setups]
        agree = sum(bool(step) == bool(peer) for _, step, _, peer in results)
        exact = sum(step == peer != 0 for _, step, _, peer in results)
        report(f"outcomes: {len(setups)} set-ups of the {flow}",
               f"{sum(bool(result[1]) for result in results)} blow up",
               f"Palabos, {sum(bool(result[3]) for result in results)}",
               f"{agree} agree, {exact} in the step too")
        for setup, step, place, peer in results:
            if bool(step) != bool(peer):
                report(f"`{setup.flags()}`", f"{said(step)} {place}", said(peer),
                       f"with lbeig's corners it {said(theirs(bench, setup, 'copied'))}")
