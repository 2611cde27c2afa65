"""The analysis of a time step that is written in Python, by <lbeig/callback.h>."""
import math
from typing import TYPE_CHECKING, Any, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._job import Job
from ._library import Host, copy_array, lib
from ._own_callback import Callback, Progress, StepCallable
from ._running import run_job
from .result import Result

if TYPE_CHECKING:
    import scipy.sparse

# The library chooses its solver as if a step were a tuned kernel, and without a matrix it may
# iterate for 100,000 of them. In Python that takes longer than LAPACK does for this order.
_LARGEST_DENSE = 1500

_USUAL_MODES = 6

Shape = int | Sequence[int] | None


class StepResult(Result):
    """The result of a command for a step of your own. Vectors have the layout of its array."""

    def __init__(self, job: Job, callback: Callback) -> None:
        super().__init__(job)
        self._callback = callback
        self._size = math.prod(callback.shape)

    def _entries(self) -> NDArray[np.intp]:
        """Where each of the library's unknowns lies in the flat array; -1 if nowhere."""
        entries = np.empty(lib.lbeig_modes_order(self._modes()), np.intp)
        lib.lbeig_modes_entries(self._modes(), entries.ctypes.data)
        return entries

    def _has_no_mode(self) -> bool:
        return self.command == "stability" and not lib.lbeig_job_modes(self._job.handle)

    def eigenvalues(self) -> NDArray[np.complex128]:
        """The z of each row."""
        if self._has_no_mode():
            return np.full(1, complex(math.nan, math.nan))
        return super().eigenvalues()[:self.row_count]

    def eigenvectors(self, left: bool = False) -> NDArray[np.complex128]:
        """Entry [..., i] is that of row i. It has the shape of a state, and the norm 1.

        It is 0 in entries that have no effect on the fluid. Left eigenvectors need `axes`.
        """
        if self._has_no_mode():
            return np.full((*self._callback.shape, 1), complex(math.nan, math.nan))
        entries, unknowns = self._entries(), super().eigenvectors(left)[:, :self.row_count]
        vectors = np.zeros((self._size, unknowns.shape[1]), complex)
        vectors[entries[entries >= 0]] = unknowns[entries >= 0]
        return vectors.reshape(*self._callback.shape, -1)

    def populations(self) -> NDArray[Any]:
        """The state of step_steady() or step_march(), as an array for the step."""
        state = lib.lbeig_job_state(self._job.handle)
        if not state:
            raise ValueError("only step_march, and step_steady if it converges, keep a state")
        return copy_array(state.contents.array, self._callback.shape).astype(self._callback.dtype)

    def matrix(self) -> "scipy.sparse.csr_matrix":
        """The Jacobian that has eigenvalues(), between the entries of the flattened array."""
        import scipy.sparse
        entries, found = self._entries(), super().matrix().tocoo()
        rows, columns = entries[found.row], entries[found.col]
        kept = (rows >= 0) & (columns >= 0)
        return scipy.sparse.csr_matrix((found.data[kept], (rows[kept], columns[kept])),
                                       shape=(self._size, self._size))

    def operator(self) -> "scipy.sparse.linalg.LinearOperator":
        """The same, as a LinearOperator."""
        import scipy.sparse.linalg
        return scipy.sparse.linalg.aslinearoperator(self.matrix())


def _run(command: str, callback: Callback, options: Mapping[str, Any]) -> StepResult:
    job = Job(command, callback.struct)
    try:
        return run_job(job, options, Host(status=callback.status),
                       lambda: StepResult(job, callback), lambda: callback.raised)
    finally:
        callback.line.close()


def _solver(name: str, axes: str | None, callback: Callback) -> str:
    is_small = axes is None and math.prod(callback.shape) <= _LARGEST_DENSE
    return "dense" if name == "auto" and is_small else name


def step_stability(step: StepCallable, state: ArrayLike | None = None, *, axes: str | None = None,
                   shape: Shape = None, solver: str = "auto", tol: float | None = None,
                   progress: Progress = None, **options: Any) -> StepResult:
    """The verdict on your own time step (stable, unstable or unknown), and its leading mode.

    step: takes a state, which is an array, and returns the next. It may change its argument, and
        must give the same result whenever it gets the same state.
    state: the state to start from. Newton's method makes it steady, and if that fails it is marched
        to see how it blows up. Without `axes` it must be steady already.
    axes: a letter for each axis of the array: x, y, z, and j for the populations, as in "jxy". A
        few hundred calls then give the Jacobian. Without it, a verdict may take 100,000.
    shape: in place of `state`, the shape of the states of a step that is linear.
    solver: auto, arnoldi, shift-invert or dense.
    tol: the largest residual |Av - zv|/|v| that counts as converged. It is 1e-10 by default, but
        central differences raise it to about 1e-8.
    progress: whether to show a line of progress on standard error, or a function that gets it. By
        default it is shown in a terminal or a notebook, after two seconds.
    options: numerical, physical, time_limit, threads and those of output, as for stability().
    """
    callback = Callback(step, state, shape, axes, progress)
    return _run("stability", callback,
                {**options, "solver": _solver(solver, axes, callback), "tol": tol})


def step_modes(step: StepCallable, state: ArrayLike | None = None, *, axes: str | None = None,
               shape: Shape = None, modes: int | None = None, solver: str = "auto",
               tol: float | None = None, progress: Progress = None, **options: Any) -> StepResult:
    """The modes of largest modulus of your own time step, each as often as it occurs.

    modes: how many to find; 6 by default.
    options: near, adjoint, pseudospectrum, threads and those of output, as for modes().
    The rest is as for step_stability(), but without `axes` nothing checks that `state` is steady.
    """
    callback = Callback(step, state, shape, axes, progress)
    size = math.prod(callback.shape)
    modes = min(_USUAL_MODES, size) if modes is None else modes
    if not isinstance(modes, (int, np.integer)) or not 1 <= modes <= size:
        raise ValueError(f"`modes` must be a whole number from 1 to the size of a state, which is "
                         f"{size}")
    return _run("modes", callback,
                {**options, "modes": modes, "solver": _solver(solver, axes, callback), "tol": tol})


def step_growth(step: StepCallable, state: ArrayLike, *, axes: str, progress: Progress = None,
                **options: Any) -> StepResult:
    """How far a disturbance of your own step can grow in `time` steps, or at its peak.

    The options are those of growth(), and the rest is as for step_stability().
    """
    return _run("growth", Callback(step, state, None, axes, progress), options)


def step_steady(step: StepCallable, state: ArrayLike, *, axes: str, progress: Progress = None,
                **options: Any) -> StepResult:
    """The steady state of your own step, stable or not, which populations() then gives.

    The arguments are as for step_stability().
    """
    return _run("steady", Callback(step, state, None, axes, progress), options)


def step_march(step: StepCallable, state: ArrayLike, *, axes: str, progress: Progress = None,
               **options: Any) -> StepResult:
    """Runs your own step until it settles, and tells when and where it blows up if it does.

    options: steps (20,000 by default), lyapunov, tol and those of output, as for march().
    The rest is as for step_stability().
    """
    return _run("march", Callback(step, state, None, axes, progress), options)


def step_inspect(step: StepCallable, state: ArrayLike, *, axes: str, progress: Progress = None,
                 **options: Any) -> StepResult:
    """Reads the scheme off your own step, and lists what it leaks and which symmetries it breaks.

    Every row has the scheme: `velocities`, `conserves`, `rates`, `nu` and `sound_speed`. There is a
    row for each `finding` and `place`, and all_rows() has one for each node and direction. The
    arguments are as for step_stability(). The state need not be steady.
    """
    return _run("inspect", Callback(step, state, None, axes, progress), options)


def step_compare(step: StepCallable, state: ArrayLike, *, axes: str, progress: Progress = None,
                 **problem: Any) -> StepResult:
    """Tells whether your own step is the same scheme as a problem, and if not, where it differs.

    problem: the keywords that would pose it for stability(), such as flow="cavity", N=32, tau=0.6.
    The `verdict` is "same" or "different". The rest is as for step_inspect().
    """
    return _run("compare", Callback(step, state, None, axes, progress), problem)
