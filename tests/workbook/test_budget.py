"""The budget that the workbook of twelve elements gives, against one worked out from its cells with NumPy."""

import math

import numpy as np
import pytest

from labuncert.tables.workbook import read_workbook
from tests.workbook.conftest import ELEMENTS


def numbers(cells):
    return np.array([cell for cell in cells if isinstance(cell, float)])


def test_each_row_has_the_figures_of_its_own_cells(api, drop):
    budget = api.get(f"/api/v1/budgets/{drop(ELEMENTS)['budget']}/").json()
    cells = {name: read_workbook(ELEMENTS, name).rows for name in ("QC low", "QC high", "Duplicates", "PT")}
    names = cells["QC low"][2][2:]
    rows = budget["result"]["rows"]
    assert [(row["analyte"], row["matrix"]) for row in rows] == [(n, m) for n in names for m in ("Drinking", "Waste")]
    assert (budget["stale"], [row["analyte"] for row in rows if row["needs_look"]]) == (False, [])
    for row in rows:
        at = names.index(row["analyte"])
        low, high = (numbers(line[2 + at] for line in cells[sheet][3:]) for sheet in ("QC low", "QC high"))
        pairs = [numbers(line[3 + 2 * at :][:2]) for line in cells["Duplicates"][1:] if line[2] == row["matrix"]]
        pairs = np.array([pair for pair in pairs if len(pair) == 2])
        own, assigned, sigma, labs = np.array([line[2:6] for line in cells["PT"][1:] if line[1] == row["analyte"]]).T
        u_assigned = np.mean(1.25 * sigma / np.sqrt(labs) / assigned)
        u_bias = math.hypot(math.sqrt(np.mean((own / assigned - 1) ** 2)), u_assigned)
        border = row["ranges"][0]["up_to"]
        levels = pairs.mean(axis=1)
        differences = pairs[:, 0] - pairs[:, 1]
        absolute = math.sqrt(low.var(ddof=1) + np.mean(differences[levels <= border] ** 2) / 2)
        relative = math.sqrt(
            high.var(ddof=1) / high.mean() ** 2 + np.mean((differences / levels)[levels > border] ** 2) / 2
        )
        assert row["ranges"][0]["expanded"] == pytest.approx(2 * math.hypot(absolute, border * u_bias))
        assert row["ranges"][1]["relative_expanded"] == pytest.approx(2 * math.hypot(relative, u_bias))
        # They meet where they agree, but for a pair that lies on the border and the border's two digits.
        assert border == pytest.approx(absolute / relative, rel=0.1)
