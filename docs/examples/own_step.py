"""The modes and the stability of a lattice Boltzmann code in NumPy that knows nothing of lbeig: a
nonlinear D2Q9 BGK step in a channel with half-way bounce-back, driven by a force. Its spectrum is
shown beside that of lbeig's own model of the same scheme, and the exit status is 0 if they agree.
"""
import sys

import numpy as np
from numpy.typing import NDArray

import lbeig

NX, NY, TAU, FORCE = 8, 10, 0.7, 3e-4

CX = np.array([0, 1, -1, 0, 0, 1, -1, 1, -1]).reshape(9, 1, 1)
CY = np.array([0, 0, 0, 1, -1, 1, -1, -1, 1]).reshape(9, 1, 1)
WEIGHT = np.array([16, 4, 4, 4, 4, 1, 1, 1, 1]).reshape(9, 1, 1) / 36
UPWARD, OPPOSITE = [3, 5, 8], [4, 6, 7]


def step(f: NDArray[np.float64]) -> NDArray[np.float64]:
    """Collides and streams the populations f[j, y, x]."""
    density = f.sum(axis=0)
    ux, uy = (CX * f).sum(axis=0) / density, (CY * f).sum(axis=0) / density
    cu = CX * ux + CY * uy
    equilibrium = WEIGHT * density * (1 + 3 * cu + 4.5 * cu**2 - 1.5 * (ux**2 + uy**2))
    collided = f + (equilibrium - f) / TAU + 3 * WEIGHT * CX * FORCE

    streamed = np.empty_like(f)
    for j in range(9):
        streamed[j] = np.roll(collided[j], (CY.flat[j], CX.flat[j]), axis=(0, 1))
    streamed[UPWARD, 0] = collided[OPPOSITE, 0]
    streamed[OPPOSITE, -1] = collided[UPWARD, -1]
    return streamed


rest = WEIGHT * np.ones((NY, NX))
verdict = lbeig.step_stability(step, rest, axes="jyx")
print(verdict, end="\n\n")

own = lbeig.step_modes(step, rest, axes="jyx", modes=6).eigenvalues()
built_in = lbeig.modes(Nx=NX, Ny=NY, periodic="x", collision="bgk", tau=TAU, force=FORCE,
                       modes=12).eigenvalues()
distances = [abs(built_in - z).min() for z in own]
print(f"{'z':>24} {'from built-in':>14}")
for z, distance in zip(own, distances):
    print(f"{z:24.8f} {distance:14.1e}")
sys.exit(0 if verdict["verdict"][0] == "stable" and max(distances) < 1e-8 else 1)
