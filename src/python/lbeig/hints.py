"""What the keywords of the commands take. Any of them may be the text of the program's option."""
import os
from numbers import Real
from typing import Any, Iterable, Mapping, Protocol, Sequence, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from .result import Result
from .schemes import Symbolic


@runtime_checkable
class Picture(Protocol):
    """An image of Pillow, which the package does not import."""

    def getbands(self) -> tuple[str, ...]: ...


Integer = int | np.integer[Any] | str
Integers = Integer | Iterable[Integer]
Number = Integer | float | np.floating[Any] | Real
Numbers = Number | Iterable[Number]
Name = str
Names = str | Iterable[str]
Switch = bool
Text = complex | Numbers  # a formula, a point, or a list such as the components of a velocity
File = str | os.PathLike[str]

Section = Mapping[str, Any]  # the keys and values of a section of a case file
Rules = str | Section | Iterable[str | Section]
Closures = File | Section | Sequence[File | Section]
Scheme = File | Mapping[str, Section] | Symbolic
Constants = Names | Mapping[Any, Numbers]  # by name, or by a symbol of SymPy
Mask = File | ArrayLike | Picture | Sequence[Picture]
Guess = File | ArrayLike | Mapping[str, ArrayLike] | Result
