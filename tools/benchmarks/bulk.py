"""The von Neumann scan against NumPy's eigenvalues of a batch of matrices, on one thread each."""
from harness import Bench, check_agreement, report

TAU, SPEED = 0.501, 0.1


def scan(bench: Bench) -> None:
    command = f"stability --domain bulk --collision bgk --tau {TAU} --ux {SPEED}"
    row = bench.lbeig(command).rows()[0]
    count = int(row["wave_vectors"])
    job = {"tau": TAU, "speed": SPEED, "count": count, "leading": (row["kx"], row["ky"])}

    def measure() -> list[float]:
        ours = bench.steady_lbeig(command, threads=1)
        peer = bench.peer("NumPy bulk", job, threads=1)
        assert peer is not None, "NumPy did not finish"
        check_agreement(ours.eigenvalues(), peer.eigenvalues, "NumPy")
        return [count / ours.seconds, count / peer.seconds, peer.seconds / ours.seconds]
    ours, theirs, ratio = bench.medians(measure)
    report("bulk scan, D2Q9, one thread", f"{ours:,.0f} wave vectors/s", f"NumPy, {theirs:,.0f}/s",
           f"{ratio:.1f}× faster", "2×", ratio >= 2)
