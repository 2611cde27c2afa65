"""What it means for today's output to give what the release gave."""
import math

from outputs import Cell, Output

Record = dict[str, Cell]

# Eigenvalues are asked for to 1e-10, and gamma and a_rel divide them by decay rates near 1e-3.
RELATIVE, ABSOLUTE = 1e-7, 1e-9
# Absolute tolerances of what is found by a search or a march, or fitted to small differences.
COARSE = {
    "kx": 1e-3, "ky": 1e-3, "kz": 1e-3, "critical": 1e-3, "measured": 1e-3,
    "order": 1e-4, "richardson_order": 1e-4, "richardson": 1e-4, "rel_error": 1e-7,
}
# The default of --tol. A residual that met it must still do so.
CONVERGED = 1e-10
# These say how the solver went about it, and need only be a number or empty.
WORK = {"shift_re", "shift_im", "filter_samples", "filter_stride", "applications", "wave_vectors"}
# These describe the leading mode. Rounding picks it among the neutral ones of a stable scheme.
LEADING = {"kind", "z_re", "z_im", "kx", "ky", "kz"}
# At a threshold these depend on where the last bracket happened to end.
ONSET = {"radius", "z_re", "z_im", "kx", "ky", "kz", "doubling_time", "growth_rate"}
# The closures that have joined "--wall all" since the release.
LATER_WALLS = {"quartic"}


def without_later_walls(output: Output) -> Output:
    """Drops the rows of those closures, but only from the end of the table."""
    rows = dict(output.rows)
    while rows and rows[max(rows)][output.columns.index("wall")] in LATER_WALLS:
        del rows[max(rows)]
    facts = [f"{len(rows)} rows" if fact == f"{len(output.rows)} rows" else fact
             for fact in output.facts]
    return Output(facts, output.columns, rows)


def is_by_kind(column: str, row: Record, line: str) -> bool:
    return (column in WORK
            or (column == "solver" and "--solver" not in line)
            or (column in LEADING and row.get("verdict") == "stable")
            or (column in ONSET and row.get("critical") is not None))


def agrees(column: str, row: Record, new: Cell, line: str) -> bool:
    old = row[column]
    if column == "message":
        return new is not None or old is None
    if is_by_kind(column, row, line):
        return type(new) is type(old) or (column in WORK and not isinstance(new, str))
    if column == "symmetry" and isinstance(old, str) and isinstance(new, str):
        return sorted(old) == sorted(new)  # Modes that a rotation exchanges have no order.
    if not isinstance(old, float) or not isinstance(new, float):
        return old == new
    if column == "residual":
        return 0 <= new and (new <= CONVERGED or old > CONVERGED)
    if "verdict" in row and column in LEADING:
        old, new = abs(old), abs(new)  # A mirror image or a conjugate grows as fast.
        return math.isclose(old, new, abs_tol=COARSE["kx"])
    return math.isclose(old, new, rel_tol=RELATIVE, abs_tol=COARSE.get(column, ABSOLUTE))


def differences(old: Output, new: Output, line: str, exempt: list[str]) -> list[str]:
    """Today's output may have more facts, and more columns after the released ones."""
    if "later-walls" in exempt and "wall" in new.columns:
        new = without_later_walls(new)
    faults = [f"lacks '{fact}' among {new.facts}" for fact in old.facts if fact not in new.facts]
    if set(old.columns) - set(new.columns):
        faults.append(f"the columns {new.columns} do not start with {old.columns}")
    if faults:
        return faults
    for index, cells in old.rows.items():
        if index not in new.rows:
            return [f"lacks row {index}"]
        row = dict(zip(old.columns, cells))
        if any(f"{column}={cell}" in exempt for column, cell in row.items()):
            continue
        faults += [
            f"row {index}: {column} is {cell!r}, and was {row[column]!r}"
            for column, cell in zip(new.columns, new.rows[index]) if column in row
            if column not in exempt and not agrees(column, row, cell, line)
        ]
    return faults
