"""Runs a command, and turns its outcome into a result, warnings and exceptions."""
import contextvars
import warnings
from typing import Any, Callable, Mapping, TypeVar

import numpy as np

from ._background import Task
from ._job import Job
from ._library import Host, attempt, lib
from ._settings import Settings
from .errors import ConvergenceError, ConvergenceWarning, LbeigWarning
from .result import Result

_WARNING = "warning: "

# A warning points past _warn(), run_job(), its caller and the public function, at the user's line.
_USER_FRAME = 5

Outcome = TypeVar("Outcome", bound=Result)


def _warn(text: str, category: type[Warning]) -> None:
    warnings.warn(text, category, stacklevel=_USER_FRAME)


def _complete(job: Job, host: Host, result_of: Callable[[], Result]) -> BaseException | None:
    """Runs the job and returns its failure. An interruption is raised, with the finished rows.

    A user's step runs in another thread, but with the caller's settings of NumPy.
    """
    handling, context = np.geterr(), contextvars.copy_context()

    def work() -> Exception | None:
        with np.errstate(**handling):
            return attempt(lib.lbeig_job_run, job.handle, host)

    task = Task(lambda: context.run(work), job.cancel)
    try:
        task.complete()
    except BaseException as interruption:
        setattr(interruption, "result", result_of() if task.finished.is_set() else None)
        raise
    return task.failure


def run_job(job: Job, keywords: Mapping[str, Any], host: Host, result_of: Callable[[], Outcome],
            raised: Callable[[], BaseException | None] = lambda: None) -> Outcome:
    """`raised` gives what a user's step has raised, which then comes back unchanged."""
    Settings(job).put(keywords)
    failure = _complete(job, host, result_of)
    if (own := raised()) is not None:
        raise own
    result = result_of()
    for message in result.messages:
        if message.startswith(_WARNING):
            _warn(message.removeprefix(_WARNING), LbeigWarning)
    if failure is None:
        return result
    # The rows that went wrong have said why, and the job's own message only counts them.
    causes = [message for message in result.messages if not message.startswith(_WARNING)]
    failure.args = ("\n".join(dict.fromkeys([str(failure), *causes])),)
    if isinstance(failure, ConvergenceError) and result.row_count > 0:
        _warn(str(failure), ConvergenceWarning)
        return result
    setattr(failure, "result", result)
    raise failure


def run_command(command: str, keywords: Mapping[str, Any]) -> Result:
    """`keywords` are a function's arguments, with those that it does not name under "others"."""
    named = dict(keywords)
    others = named.pop("others")
    job = Job(command)
    return run_job(job, {**named, **others}, Host(may_fork=True), lambda: Result(job))
