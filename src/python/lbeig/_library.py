"""The C library as ctypes sees it. Each name here is that of <lbeig/...h>."""
import ctypes
from ctypes import (CFUNCTYPE, POINTER, Structure, c_bool, c_char, c_char_p, c_double, c_int,
                    c_size_t, c_ubyte, c_void_p)
from enum import IntEnum
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import ConvergenceError


class Status(IntEnum):
    OK = 0
    BAD_INPUT = 1
    NO_MEMORY = 2
    NOT_CONVERGED = 3
    IO_ERROR = 4
    STOPPED = 5


class Side(IntEnum):
    RIGHT = 0
    LEFT = 1


class Placement(IntEnum):
    NOT_SHOWN = 0
    ABOVE_ROWS = 1
    IN_ROWS = 2


class Document(IntEnum):
    SCREEN = 0
    CSV = 1
    JSON = 2
    PLOT = 3
    FIELDS = 4
    CASE = 5
    STATE = 6


Doubles = POINTER(c_double)
StepFunction = CFUNCTYPE(c_int, c_void_p, Doubles, Doubles)
StatusFunction = CFUNCTYPE(None, c_void_p, c_char_p)


def _doubles(names: str) -> list[tuple[str, Any]]:
    return [(name, c_double) for name in names.split()]


class Error(Structure):
    _fields_ = [("status", c_int), ("setting", c_char_p), ("message", c_char * 512)]


class Host(Structure):
    _fields_ = [("progress", c_void_p), ("message", c_void_p), ("context", c_void_p),
                ("output", c_void_p), ("may_fork", c_bool), ("left_vectors", c_bool),
                ("status", StatusFunction)]


class Step(Structure):
    _fields_ = [("size", c_size_t), ("function", StepFunction), ("context", c_void_p),
                ("state", Doubles), ("axes", c_char_p), ("shape", c_size_t * 4)]


class Mode(Structure):
    _fields_ = [*_doubles("z_re z_im gamma_r gamma_i residual"),
                ("converged", c_bool), ("kind", c_int), ("symmetry", c_char * 4),
                *_doubles("k c_rel a_rel gamma reference condition error_bound"),
                *_doubles("lambda_re lambda_im"), ("origin", c_int), ("place", c_char * 60),
                *_doubles("depth")]


class Matrix(Structure):
    _fields_ = [("order", c_size_t), ("row_start", POINTER(c_size_t)),
                ("column", POINTER(c_size_t)), ("value", Doubles)]


class Field(Structure):
    _fields_ = [("name", c_char * 128), ("values", Doubles)]


class State(Structure):
    _fields_ = [("size", c_int * 3), ("velocity", Doubles * 3), ("density", Doubles),
                ("populations", Doubles), ("q", c_int), ("time", c_double), ("array", Doubles)]


# It is only read through pointers, so its first members are enough.
class Fields(Structure):
    _fields_ = [("dimension", c_int), ("size", c_int * 3), ("cells", c_size_t),
                ("origin", c_double * 3), ("fluid", POINTER(c_ubyte))]


_ERROR = POINTER(Error)
_ARRAY = np.ctypeslib.ndpointer(np.float64, flags="C_CONTIGUOUS")

# The type that each function returns, and then those of its arguments.
PROTOTYPES: dict[str, list[Any]] = {
    "lbeig_job_create": [c_int, c_char_p, POINTER(c_void_p), _ERROR],
    "lbeig_job_create_for_step": [c_int, c_char_p, POINTER(Step), POINTER(c_void_p), _ERROR],
    "lbeig_job_set": [c_int, c_void_p, c_char_p, c_char_p, _ERROR],
    "lbeig_job_provide": [c_int, c_void_p, c_char_p, c_char_p, c_size_t, _ERROR],
    "lbeig_job_run": [c_int, c_void_p, POINTER(Host), _ERROR],
    "lbeig_job_cancel": [None, c_void_p],
    "lbeig_job_destroy": [None, c_void_p],
    "lbeig_job_command": [c_char_p, c_void_p],
    "lbeig_job_message": [c_char_p, c_void_p, c_size_t],
    "lbeig_job_notes": [c_char_p, c_void_p],
    "lbeig_job_table": [c_void_p, c_void_p],
    "lbeig_job_rows": [c_void_p, c_void_p],
    "lbeig_job_screen_table": [c_void_p, c_void_p, c_size_t],
    "lbeig_job_modes": [c_void_p, c_void_p],
    "lbeig_job_state": [POINTER(State), c_void_p],
    "lbeig_job_history": [c_void_p, c_void_p],
    "lbeig_job_fields": [c_int, c_void_p, POINTER(POINTER(Fields)), _ERROR],
    "lbeig_job_assemble": [c_int, c_void_p, _ERROR],
    "lbeig_job_matrix": [Matrix, c_void_p],
    "lbeig_job_apply": [c_int, c_void_p, c_int, _ARRAY, _ARRAY, _ERROR],
    "lbeig_job_write": [c_int, c_void_p, c_int, c_char_p, _ERROR],
    "lbeig_job_text": [c_int, c_void_p, c_int, POINTER(c_char_p), _ERROR],
    "lbeig_table_title": [c_char_p, c_void_p],
    "lbeig_table_row_count": [c_size_t, c_void_p],
    "lbeig_table_column": [c_char_p, c_void_p, c_size_t],
    "lbeig_table_numbers": [c_bool, c_void_p, c_char_p, _ARRAY],
    "lbeig_table_texts": [c_size_t, c_void_p, c_char_p, c_void_p, c_size_t],
    "lbeig_table_placement": [c_int, c_void_p, c_char_p],
    "lbeig_modes_count": [c_int, c_void_p],
    "lbeig_modes_order": [c_size_t, c_void_p],
    "lbeig_modes_entries": [None, c_void_p, c_void_p],
    "lbeig_modes_get": [POINTER(Mode), c_void_p, c_int],
    "lbeig_modes_vector": [c_int, c_void_p, c_int, c_int, _ARRAY, _ERROR],
    "lbeig_modes_fields": [c_int, c_void_p, c_int, POINTER(POINTER(Fields)), _ERROR],
    "lbeig_fields_column": [c_bool, POINTER(Fields), c_size_t, POINTER(Field)],
    "lbeig_fields_destroy": [None, POINTER(Fields)],
}

lib = ctypes.CDLL(str(Path(__file__).with_name("liblbeig.so")))
for _name, (_returns, *_takes) in PROTOTYPES.items():
    getattr(lib, _name).restype = _returns
    getattr(lib, _name).argtypes = _takes

_EXCEPTIONS: dict[int, type[Exception]] = {
    Status.BAD_INPUT: ValueError,
    Status.NO_MEMORY: MemoryError,
    Status.NOT_CONVERGED: ConvergenceError,
    Status.IO_ERROR: OSError,
    Status.STOPPED: RuntimeError,
}


def decode(text: bytes) -> str:
    """A message may have been cut short in the middle of a character."""
    return text.decode(errors="ignore")


def attempt(function: Any, *arguments: object) -> Exception | None:
    """Calls a function that takes an lbeig_error last. Returns its failure, without raising it."""
    error = Error()
    status = function(*arguments, error)
    return None if status == Status.OK else _EXCEPTIONS[status](decode(error.message))


def call(function: Any, *arguments: object) -> None:
    """The same, but raises the failure."""
    failure = attempt(function, *arguments)
    if failure:
        raise failure


def copy_array(pointer: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    """An array that outlives the library's."""
    return np.ctypeslib.as_array(pointer, shape).copy()


def join_parts(real: NDArray[Any], imaginary: NDArray[Any]) -> NDArray[np.complex128]:
    """The library keeps the real and the imaginary parts of an array apart."""
    joined = real.astype(np.complex128)
    joined.imag = imaginary
    return joined
