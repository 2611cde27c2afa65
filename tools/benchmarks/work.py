"""What lbeig does in a row of the benchmark, in a form that any build of it can be timed on."""
import os
from dataclasses import dataclass
from typing import Union

from harness import CORES, Bench, Run


@dataclass
class Command:
    """A whole run of the program."""
    title: str
    arguments: str
    threads: int = CORES
    ranks: int = 1

    def run(self, bench: Bench) -> Run:
        launcher = []
        if self.ranks > 1:
            launcher = ["mpirun", "-n", str(self.ranks)]
            launcher += ["--allow-run-as-root"] if os.geteuid() == 0 else []
        return bench.lbeig(self.arguments, self.threads, launcher)


@dataclass
class Step:
    """The step of a box, timed while marching or on its own."""
    title: str
    lattice: str
    size: int
    threads: int
    steps: int
    alone: bool = False
    reynolds: int = 0  # of the cavity that the box is, if it is one

    def run(self, bench: Bench) -> Run:
        run = self.launch(bench)
        return Run(float(run.output.split()[1 if self.alone else 0]), run.megabytes, "")

    def times(self, bench: Bench) -> list[float]:
        """Seconds for a step while marching, for a step on its own, and for a copy of the state."""
        return [float(word) for word in self.launch(bench).output.split()[:3]]

    def launch(self, bench: Bench) -> Run:
        program = bench.build / "tools" / "benchmarks" / "time-step"
        numbers = [self.size, self.threads, self.steps] + ([self.reynolds] if self.reynolds else [])
        return bench.run([str(program), self.lattice, *map(str, numbers)], self.threads)


Work = Union[Command, Step]
