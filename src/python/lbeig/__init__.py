"""Eigenvalues and linear stability of lattice Boltzmann schemes with their walls.

Each command of the lbeig program is a function that takes its options as keywords:

    result = lbeig.stokes(N=[21, 41], xi=0.3, wall="dl")
    result["gamma"]

step_stability(), step_inspect() and the other step_ functions analyse your own code. CASES is the
folder of the case files and scheme files that come with lbeig. `scheme` also takes a method of
lbmpy, a dict of pylbm or Assignments in SymPy, and scheme_text() gives the scheme file for those.
"""
from pathlib import Path

from . import commands
from .commands import *  # noqa: F401, F403
from .errors import ConvergenceError, ConvergenceWarning, LbeigWarning
from .own_step import (StepResult, step_compare, step_growth, step_inspect, step_march, step_modes,
                       step_stability, step_steady)
from .result import Result
from .schemes import Assignments, scheme_text
from .table import Table

__version__ = commands.__version__
CASES = Path(__file__).with_name("cases")

__all__ = ["Assignments", "CASES", "ConvergenceError", "ConvergenceWarning", "LbeigWarning",
           "Result", "StepResult", "Table", "scheme_text", "step_compare", "step_growth",
           "step_inspect", "step_march", "step_modes", "step_stability", "step_steady"]
__all__ += commands.__all__
