"""What a command returns: its table, and the modes, fields and step behind it."""
import os
import tempfile
from ctypes import POINTER, c_char_p
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._copying import copy_eigenvalues, copy_eigenvectors, copy_fields, copy_table, grid_shape
from ._job import Job, encode
from ._library import Document, Fields, Side, call, copy_array, decode, join_parts, lib
from .table import MOST_ROWS_SHOWN, Table, paragraphs

if TYPE_CHECKING:
    import scipy.sparse
    import scipy.sparse.linalg

_DOCUMENTS = {".csv": Document.CSV, ".json": Document.JSON, ".txt": Document.SCREEN,
              ".png": Document.PLOT, ".svg": Document.PLOT, ".pdf": Document.PLOT,
              ".vtk": Document.FIELDS, ".ini": Document.CASE, ".state": Document.STATE}


class Picture(bytes):
    """The bytes of a PNG file, which a notebook shows."""

    def _repr_png_(self) -> bytes:
        return bytes(self)

    def __repr__(self) -> str:
        return f"<a PNG picture of {len(self)} bytes>"


class Result(Table):
    """The table of a command. For a single problem it gives the modes, fields and step too.

    `command` is the command's name, `notes` the lines that the program prints under the table, and
    `messages` what it says on standard error. A pickled or copied result is a plain Table.
    """

    def __init__(self, job: Job) -> None:
        table = copy_table(lib.lbeig_job_table(job.handle))
        super().__init__(table, table._shown, table._shared, table._title)
        self._job = job
        self.command = decode(lib.lbeig_job_command(job.handle))
        self.notes = decode(lib.lbeig_job_notes(job.handle))
        self.messages = job.messages()

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (dict(self), self._shown, self._shared, self._title)

    def _screen_tables(self) -> list[Table]:
        tables: list[Table] = []
        while table := lib.lbeig_job_screen_table(self._job.handle, len(tables)):
            tables.append(copy_table(table))
        return tables

    def _repr_html_(self) -> str:
        tables = "".join(table._repr_html_() for table in self._screen_tables())
        return tables + paragraphs(self.notes.splitlines())

    def __repr__(self) -> str:
        tables = self._screen_tables()
        # The screen itself would be too long for many rows, and for `export` is the whole matrix.
        if self.command == "export" or not 0 < tables[0].row_count <= MOST_ROWS_SHOWN:
            return "\n\n".join([*map(repr, tables), self.notes]).rstrip("\n")
        text = c_char_p()
        with self._job.lock:
            self._job.call(lib.lbeig_job_text, Document.SCREEN, text)
            return decode(text.value or b"").rstrip("\n")

    def all_rows(self) -> Table:
        """The rows of every point, even where `summary`, `profile` or `per` gave another table."""
        return copy_table(lib.lbeig_job_rows(self._job.handle))

    def _modes(self) -> int:
        modes: int | None = lib.lbeig_job_modes(self._job.handle)
        if not modes:
            raise ValueError("there are no modes to give: acoustic, stokes, modes and stability "
                             "keep those that they find for a single problem, but not those of "
                             "a sweep or of a search for `critical`")
        return modes

    def eigenvalues(self) -> NDArray[np.complex128]:
        """The z of each row's mode. For `stability`, those that decided, the leading one first."""
        return copy_eigenvalues(self._modes())

    def eigenvectors(self, left: bool = False) -> NDArray[np.complex128]:
        """A column of norm 1 for each of eigenvalues(), in the order of matrix().

        Left eigenvectors w, with w^H A = z w^H, come from modes(adjoint=True).
        """
        return copy_eigenvectors(self._modes(), Side.LEFT if left else Side.RIGHT)

    def fields(self, index: int | None = None) -> dict[str, NDArray[Any]]:
        """The fields of mode `index` of eigenvalues(), or else those that plot() would draw.

        They have the names of the program's CSV, and are indexed [y, x] or [z, y, x]. "x", "y"
        and "z" are the coordinates along each axis, and "fluid" is False in solid cells.
        They leave out the solid frame of a mask, along axes that are not periodic.
        """
        fields = POINTER(Fields)()
        if index is None:
            self._job.call(lib.lbeig_job_fields, fields)
            return copy_fields(fields.contents)
        count = lib.lbeig_modes_count(self._modes())
        if not -count <= index < count:
            raise IndexError(f"there is no mode {index}; the {count} modes count from 0")
        call(lib.lbeig_modes_fields, self._modes(), index % count, fields)
        try:
            return copy_fields(fields.contents)
        finally:
            lib.lbeig_fields_destroy(fields)

    def populations(self) -> NDArray[np.float64]:
        """The state of steady or march before collision, indexed [y, x, j] or [z, y, x, j]."""
        state = lib.lbeig_job_state(self._job.handle)
        if not state:
            raise ValueError("there is no state to give: only steady and march keep one, if they "
                             "have found it for a single problem")
        fields = POINTER(Fields)()
        self._job.call(lib.lbeig_job_fields, fields)
        shape = (*grid_shape(fields.contents), state.contents.q)
        return copy_array(state.contents.populations, shape)

    def history(self) -> Table:
        """The largest speed, the energy and the forces along the run of march."""
        table = lib.lbeig_job_history(self._job.handle)
        if not table:
            raise ValueError("there is no history to give: only march keeps one, of one problem")
        return copy_table(table)

    def matrix(self) -> "scipy.sparse.csr_matrix":
        """The matrix A of one step: that of `export`, or the one that has eigenvalues().

        Unknown q * node + j is population j of a fluid node, and nodes count with x fastest.
        """
        import scipy.sparse
        self._job.call(lib.lbeig_job_assemble)
        step = lib.lbeig_job_matrix(self._job.handle)
        starts = copy_array(step.row_start, (step.order + 1,))
        entries = (int(starts[-1]),)
        arrays = copy_array(step.value, entries), copy_array(step.column, entries), starts
        return scipy.sparse.csr_matrix(arrays, shape=(step.order, step.order))

    def operator(self) -> "scipy.sparse.linalg.LinearOperator":
        """The same step, with its transpose. But for `export`, it needs no matrix."""
        import scipy.sparse.linalg
        if self.command == "export":
            return scipy.sparse.linalg.aslinearoperator(self.matrix())
        order = lib.lbeig_modes_order(self._modes())
        self._apply(Side.RIGHT, np.zeros(order))  # A refusal should come now, and not from SciPy.
        return scipy.sparse.linalg.LinearOperator(
            (order, order), dtype=np.float64, matvec=lambda x: self._apply(Side.RIGHT, x),
            rmatvec=lambda x: self._apply(Side.LEFT, x))

    def _apply(self, side: Side, x: NDArray[Any]) -> NDArray[Any]:
        if np.iscomplexobj(x):
            return join_parts(self._apply(side, x.real), self._apply(side, x.imag))
        y = np.empty(x.size)
        self._job.call(lib.lbeig_job_apply, side, np.ascontiguousarray(x, np.float64), y)
        return y

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a file, whole or not at all. Its extension says what it holds.

        .csv, .json, .txt: the table    .png, .svg, .pdf: the plot    .vtk: the fields
        .ini: the case file that repeats the command    .state: the state, for `base`
        """
        document = _DOCUMENTS.get(Path(path).suffix.lower())
        if document is None:
            raise ValueError(f"'{path}' must end in one of {', '.join(_DOCUMENTS)}")
        self._job.call(lib.lbeig_job_write, document, encode(path))

    def _contents(self, suffix: str) -> bytes:
        """What save() would write to a file with this extension."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "result" + suffix)
            self.save(path)
            return path.read_bytes()

    def plot(self) -> Picture:
        """The program's picture of this result, for a notebook. It needs gnuplot."""
        return Picture(self._contents(".png"))
