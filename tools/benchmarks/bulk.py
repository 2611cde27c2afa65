"""The von Neumann scan against NumPy's eigenvalues of a batch of matrices, on one thread each."""
from harness import Bench, check_agreement, report
from work import Command

TAU, SPEED = 0.501, 0.1
SCAN = Command("bulk scan, D2Q9, one thread",
               f"stability --domain bulk --collision bgk --tau {TAU} --ux {SPEED}", threads=1)


def scan(bench: Bench) -> None:
    row = SCAN.run(bench).rows()[0]
    count = int(row["wave_vectors"])
    job = {"tau": TAU, "speed": SPEED, "count": count, "leading": (row["kx"], row["ky"])}

    def measure() -> list[float]:
        ours = bench.steady_lbeig(SCAN.arguments, SCAN.threads)
        peer = bench.peer("NumPy bulk", job, threads=1)
        assert peer is not None, "NumPy did not finish"
        check_agreement(ours.eigenvalues(), peer.eigenvalues, "NumPy")
        return [count / ours.seconds, count / peer.seconds, peer.seconds / ours.seconds]
    ours, theirs, ratio = bench.medians(measure)
    report(SCAN.title, f"{ours:,.0f} wave vectors/s", f"NumPy, {theirs:,.0f}/s",
           f"{ratio:.1f}× faster", "2×", ratio >= 2)
