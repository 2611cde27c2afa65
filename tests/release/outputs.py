"""Reads each kind of output as a table and a list of facts, so that one comparison serves all."""
import csv
import io
import json
import re
from dataclasses import dataclass, field

Cell = float | str | None
Row = list[Cell]

# Of a longer table, so many rows are recorded.
SAMPLED_ROWS = 8
SIGNATURES = {".png": b"\x89PNG", ".pdf": b"%PDF", ".svg": b"<svg"}


@dataclass
class Output:
    facts: list[str] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)
    rows: dict[int, Row] = field(default_factory=dict)


def table(facts: list[str], columns: list[str], rows: list[Row]) -> Output:
    return Output([*facts, f"{len(rows)} rows"], columns, dict(enumerate(rows)))


def sample(output: Output) -> dict[int, Row]:
    """Evenly spaced rows, with more digits than any tolerance needs."""
    last = len(output.rows) - 1
    chosen = {i * last // (SAMPLED_ROWS - 1) for i in range(SAMPLED_ROWS)}
    return {
        index: [float(f"{cell:.11g}") if isinstance(cell, float) else cell for cell in row]
        for index, row in output.rows.items() if index in chosen
    }


def cell_of(text: str) -> Cell:
    if re.fullmatch(r"-?\d+(\.\d*)?(e[-+]?\d+)?", text):
        return float(text)
    return text or None


def read_csv(text: str) -> Output:
    columns, *rows = csv.reader(io.StringIO(text))
    return table(["CSV"], columns, [[cell_of(cell) for cell in row] for row in rows])


def read_json(text: str) -> Output:
    whole = json.loads(text, parse_int=float)
    facts = [f"JSON {key}: {whole[key]!r}" for key in ("format_version", "command")]
    columns = whole["columns"]
    return table(facts, columns, [[row[name] for name in columns] for row in whole["rows"]])


def read_matrix(text: str) -> Output:
    """A row for each row of the matrix: its product with a vector that tells columns apart."""
    banner, *lines = text.splitlines()
    size, *entries = [line.split() for line in lines if not line.startswith("%")]
    products = [0.0] * int(size[0])
    for row, column, value in entries:
        products[int(row) - 1] += float(value) * int(column) ** 0.5
    facts = [banner, f"{size[0]} x {size[1]}", f"counts entries: {int(size[2]) == len(entries)}"]
    return table(facts, ["product"], [[product] for product in products])


def read_vtk(text: str) -> Output:
    """The lines of keywords, and a row for each number."""
    first, _, *lines = text.splitlines()
    keywords = [line for line in lines if line[:1].isupper()]
    numbers = " ".join(line for line in lines if not line[:1].isupper()).split()
    return Output([first, *keywords], ["value"], {i: [float(x)] for i, x in enumerate(numbers)})


def read_screen(text: str) -> Output:
    """Text for people may be reworded. The headings of its first table may not."""
    headings = re.search(r"^ *\w+(  +[a-z]\w*){2,}$", text, re.MULTILINE)
    names = headings[0].split() if headings else []
    return Output(["some text", *(f"heading {name}" for name in names)])


def read_output(data: bytes, name: str) -> Output:
    """`name` is that of the file, or of the program that printed the data."""
    for suffix, signature in SIGNATURES.items():
        if name.endswith(suffix):
            return Output([f"is {suffix}: {signature in data[:1000]}"])
    text = data.decode()
    if not text:
        return Output(["nothing"])
    if name in ("cavity", "own_step"):
        # A line with an exponent holds a residual, and the example checks those itself.
        return Output([line for line in text.splitlines() if not re.search(r"\de[-+]\d", line)])
    if text.startswith("Usage:"):
        return Output(re.findall(r"^  (?:-\w, )?(--[\w-]+)", text, re.MULTILINE) or ["usage"])
    for start, reader in (("{", read_json), ("%%Matrix", read_matrix), ("# vtk", read_vtk)):
        if text.startswith(start):
            return reader(text)
    return read_csv(text) if re.match(r"\w+(,\w+)+\r?\n", text) else read_screen(text)
