"""A method whose records are plain documents, so that many workbooks can be imported without a database."""

from budgets.workbook.plan import make_plan
from budgets.workbook.questions import Interview
from budgets.workbook.sheets import Workbook
from budgets.workbook.stored import Book
from labuncert.calc import KINDS
from labuncert.calc.documents import read_document
from labuncert.tables.grid import Grid, Merge
from labuncert.tables.options import Remarks


def cell_of(text):
    try:
        return float(text)
    except ValueError:
        return text


def grid_of(name, text):
    """Cells are parted by bars. “~” continues a merged cell from the left."""
    rows = [[cell.strip() for cell in line.split("|")] for line in text.strip("\n").splitlines()]
    width = max(map(len, rows))
    merges = []
    for number, row in enumerate(rows):
        for position, cell in enumerate(row):
            if cell != "~" and row[position + 1 : position + 2] == ["~"]:
                end = next((at for at in range(position + 1, len(row)) if row[at] != "~"), len(row))
                merges.append(Merge(number, position, number, end - 1))
    cells = [["" if cell == "~" else cell_of(cell) for cell in row] + [""] * (width - len(row)) for row in rows]
    return Grid(cells, sheet=name, merges=merges)


class Laboratory:
    def __init__(self, *analytes):
        self.analytes = [{"name": entry} if isinstance(entry, str) else entry for entry in analytes]
        self.books = []
        self.remembered = {}

    def plan(self, sheets, answers=None, name="workbook.xlsx"):
        if isinstance(sheets, bytes):
            workbook = Workbook.read(name, sheets)
        else:
            grids = [text if isinstance(text, Grid) else grid_of(sheet, text) for sheet, text in sheets.items()]
            for grid in grids:
                grid.sheets = list(sheets)
            workbook = Workbook(name, b"", grids, Remarks())
        books = [Book(b.purpose, b.document, pk, f"R-{pk}", b.is_in_use) for pk, b in enumerate(self.books, 1)]
        self.last = make_plan(
            workbook, "Protein", self.analytes, books, Interview(answers or {}, self.remembered), "Why"
        )
        return self.last

    def questions(self, sheets, answers=None, **named):
        """The open ones, each with all its words."""
        found = self.plan(sheets, answers, **named).interview.open
        return {question.key: " ".join(p.message() for p in (question.text, *question.details)) for question in found}

    def take(self, sheets, answers=None, **named):
        assert not (found := self.questions(sheets, answers, **named)), found
        for book in self.last.books:
            read_document(KINDS[book.kind.name].document, book.document)
            if book.pk:
                self.books[book.pk - 1] = book
            else:
                self.books.append(book)
        self.analytes = self.last.analytes
        self.remembered = self.last.interview.to_remember()
        return self

    @property
    def codes(self):
        return {code for code, _sheet, _remark in self.last.warnings()}

    @property
    def counts(self):
        return [(sheet.counts.new, sheet.counts.stored, sheet.counts.changed) for sheet in self.last.sheets]

    @property
    def units(self):
        return {entry["name"]: entry.get("unit") for entry in self.analytes}

    def documents(self, purpose):
        return [book.document for book in self.books if book.purpose == purpose]

    @property
    def controls(self):
        found = {}
        for document in self.documents("control"):
            material = found.setdefault(" / ".join(filter(None, (document["material"], document.get("matrix")))), {})
            for run in document["runs"]:
                for analyte, value in zip(run["analytes"], run["values"], strict=True):
                    material.setdefault(analyte, []).append(value)
        return found

    def rows(self, purpose, *keys, table=None):
        """By analyte."""
        found = {}
        for book in self.books:
            for row in book.document.get(table or book.kind.table, ()) if book.purpose == purpose else ():
                found.setdefault(row["analyte"], []).append(tuple(row.get(key) for key in keys))
        return found
