"""Lattice Boltzmann codes as people write them in NumPy, on f[j, x, y]. They know nothing of lbeig,
and number their populations in another order."""
import numpy as np

C = np.array([(x, y) for x in (1, 0, -1) for y in (1, 0, -1)])
W = np.array([1, 4, 1, 4, 16, 4, 1, 4, 1]) / 36
OPPOSITE = np.arange(9)[::-1]


def at_rest(nx, ny):
    return W[:, None, None] * np.ones((nx, ny))


def moments(f, c=C):
    rho = f.sum(axis=0)
    return rho, np.tensordot(c.T.astype(f.dtype), f, 1) / rho


def equilibrium(rho, u, w=W, square=4.5):
    cu = np.tensordot(C.astype(u.dtype), u, 1)
    w = w.astype(u.dtype).reshape(9, *[1] * np.ndim(rho))
    return w * rho * (1 + 3 * cu + square * cu**2 - 1.5 * (u**2).sum(axis=0))


def collide(f, tau, **changes):
    return f + (equilibrium(*moments(f), **changes) - f) / tau


def stream(f, c=C):
    return np.stack([np.roll(f[j], c[j], axis=(0, 1)) for j in range(9)])


class Cavity:
    """Half-way bounce-back under a lid. The attributes are there for bugs to change."""

    def __init__(self, n, tau, speed=0.1, streams_first=False):
        self.n, self.tau, self.speed, self.streams_first = n, tau, speed, streams_first
        self.w, self.c, self.square = W.copy(), C.copy(), 4.5
        self.opposite = {side: OPPOSITE.copy() for side in ("left", "right", "bottom", "top")}
        x, y = np.indices((n, n))
        self.cut = {"left": (C[:, :1, None] > 0) & (x == 0),
                    "right": (C[:, :1, None] < 0) & (x == n - 1),
                    "bottom": (C[:, 1:, None] > 0) & (y == 0),
                    "top": (C[:, 1:, None] < 0) & (y == n - 1)}

    def collide(self, f):
        return collide(f, self.tau, w=self.w, square=self.square)

    def stream(self, f):
        streamed = stream(f, self.c)
        for side, cut in self.cut.items():
            streamed = np.where(cut, f[self.opposite[side]], streamed)
        lid = (6 * W * C[:, 0] * self.speed).astype(f.dtype)[:, None, None] * f.sum(axis=0)
        return streamed + self.cut["top"] * lid

    def __call__(self, f):
        return self.collide(self.stream(f)) if self.streams_first else self.stream(self.collide(f))


def disc(nx, ny, radius):
    x, y = np.indices((nx, ny))
    return (x - nx // 4)**2 + (y - ny // 2 - 0.2)**2 < radius**2


def cylinder(solid, tau, speed):
    """The rules come first, so what streams round the ends is overwritten. The body flips."""
    inflow = np.zeros((2, solid.shape[1]))
    inflow[0] = speed

    def step(f):
        f[6:, -1] = f[6:, -2]
        rho = (f[3:6, 0].sum(axis=0) + 2 * f[6:, 0].sum(axis=0)) / (1 - speed)
        f[:, 0] = equilibrium(np.ones_like(rho), inflow)
        collided = collide(f, tau)
        collided[:, solid] = f[OPPOSITE][:, solid]
        return stream(collided)
    return step


def porous(solid, tau, force, inside="collides"):
    """A forced periodic box with half-way bounce-back, whose solid does what `inside` says."""
    blocked = stream(np.broadcast_to(solid, (9, *solid.shape))) & ~solid

    def step(f):
        collided = collide(f, tau) + (3 * W * C[:, 0] * force)[:, None, None]
        streamed = np.where(blocked, collided[OPPOSITE], stream(collided))
        if inside != "collides":
            streamed[:, solid] = f[:, solid] if inside == "stays" else W[:, None]
        return streamed
    return step
