"""An lbeig_job that Python owns."""
import itertools
import os
import threading
import weakref
from ctypes import c_void_p
from typing import Any

from ._library import Step, call, decode, lib


def encode(text: str | os.PathLike[str]) -> bytes:
    """The bytes that the program would get for this argument."""
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise ValueError(f"{text!r} holds a null character")
    return encoded


class Job:
    """It is destroyed with the last object that refers to it."""

    def __init__(self, command: str, step: Step | None = None) -> None:
        self.handle = c_void_p()
        if step is None:
            call(lib.lbeig_job_create, encode(command), self.handle)
        else:
            call(lib.lbeig_job_create_for_step, encode(command), step, self.handle)
        # At exit a cancelled job may still be running, so it is then left to the system.
        weakref.finalize(self, lib.lbeig_job_destroy, self.handle).atexit = False
        self.lock = threading.RLock()  # A job serves one thread at a time.

    def call(self, function: Any, *arguments: object) -> None:
        """Calls a function that takes the job first and an lbeig_error last."""
        with self.lock:
            call(function, self.handle, *arguments)

    def cancel(self) -> None:
        lib.lbeig_job_cancel(self.handle)

    def messages(self) -> list[str]:
        lines = (lib.lbeig_job_message(self.handle, index) for index in itertools.count())
        return [decode(line) for line in itertools.takewhile(lambda line: line is not None, lines)]
