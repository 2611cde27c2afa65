"""A step that is written in Python, behind the C function that the library calls."""
import sys
import time
from typing import Any, Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import Doubles, StatusFunction, Step, StepFunction, decode

StepCallable = Callable[[Any], ArrayLike]
Progress = bool | Callable[[str], object] | None

# Work is shown once it has taken the first of these times, and then as often as the second.
_QUIET_SECONDS = 2.0
_REFRESH_SECONDS = 0.25


class ProgressLine:
    """One line on standard error that tells how the work stands, or a function that gets it."""

    def __init__(self, progress: Progress) -> None:
        is_watched = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._show: Callable[[str], object] | None = None
        if callable(progress):
            self._show = progress
        elif progress or (progress is None and is_watched):
            self._show = self._write
        self._start = time.monotonic()
        self._due = self._start + (0 if progress else _QUIET_SECONDS)
        self._width = 0
        self.phase = ""

    def _write(self, line: str) -> None:
        print("\r" + line.ljust(self._width), end="" if line else "\r", file=sys.stderr, flush=True)
        self._width = len(line)

    def update(self, calls: int) -> None:
        now = time.monotonic()
        if self._show and now >= self._due:
            self._due = now + _REFRESH_SECONDS
            self._show(f"{self.phase or 'probing the step'}: {calls} calls, "
                       f"{now - self._start:.0f} s")

    def close(self) -> None:
        if self._width:
            self._write("")


def _initial_array(state: ArrayLike | None, shape: int | Sequence[int] | None) -> NDArray[Any]:
    if (state is None) == (shape is None):
        raise ValueError("give either a `state` to linearise the step about, or the `shape` of the "
                         "states of a linear step")
    if isinstance(state, (int, tuple)):
        raise ValueError(f"the state must be an array; for a linear step, give shape={state}")
    if state is not None and np.iscomplexobj(state):
        raise ValueError("the state must be real")
    return np.asarray(state) if shape is None else np.zeros(shape)


class Callback:
    """It keeps whatever the step raises."""

    def __init__(self, step: StepCallable, state: ArrayLike | None,
                 shape: int | Sequence[int] | None, axes: str | None, progress: Progress) -> None:
        if not callable(step):
            raise ValueError("the step must be a function from a state to the next")
        given = _initial_array(state, shape)
        if axes is not None and not (isinstance(axes, str) and len(axes) == given.ndim <= 4):
            raise ValueError(f"`axes` needs a letter for each of the array's {given.ndim} axes, "
                             "which are four at most: x, y, z, and j for the populations, as in "
                             "'jxy'")
        self._step = step
        self._state = np.array(given, float, order="C")
        self.dtype = np.dtype(np.float32 if given.dtype == np.float32 else float)
        self.shape: tuple[int, ...] = given.shape
        self.raised: BaseException | None = None
        self.line = ProgressLine(progress)
        self._calls = 0
        self.status = StatusFunction(self._note_phase)
        self.struct = Step(given.size, StepFunction(self._advance), None,
                           None if state is None else self._state.ctypes.data_as(Doubles),
                           None if axes is None else axes.encode(), given.shape if axes else ())

    def _note_phase(self, _context: object, text: bytes) -> None:
        try:
            self.line.phase = decode(text) or "finishing"
            self.line.update(self._calls)
        except BaseException as error:
            self.raised = self.raised or error

    def _advance(self, _context: object, before: Any, after: Any) -> int:
        try:
            # The step gets a copy, so it may work in place.
            stepped = self._step(np.ctypeslib.as_array(before, self.shape).astype(self.dtype))
            np.ctypeslib.as_array(after, self.shape)[...] = self._checked(stepped)
            self._calls += 1
            self.line.update(self._calls)
        except BaseException as error:
            self.raised = self.raised or error
        return self.raised is not None

    def _checked(self, stepped: ArrayLike | None) -> NDArray[Any]:
        if stepped is None:
            raise ValueError("the step returned None; it must return the next state")
        array = np.asarray(stepped)
        if array.shape != self.shape or array.dtype not in (np.float64, np.float32):
            raise ValueError(f"the step must return float64 or float32 of the shape {self.shape}, "
                             f"not {array.dtype} of the shape {array.shape}")
        return array
