"""Sound evidence of any number of analytes, each at a level of its own and with a scatter of 3 %."""

import random

KINDS_OF_ROWS = ["replicates", "duplicates", "reference-runs", "pt-history", "recoveries", "method-comparison"]
MATRICES = ("Drinking water", "Waste water")


def rows_of(document):
    return document.get("rounds") or document["results"]


def _cells(kind, matrix, level, measured):
    match kind:
        case "replicates":
            return {"sample": "QC", "value": measured(level)}
        case "duplicates":
            return {"first": measured(level), "second": measured(level)}
        case "reference-runs":
            return {"material": f"CRM {matrix}", "value": measured(level)}
        case "pt-history":
            return {"own": measured(level), "assigned": level, "u_assigned": level / 200, "sigma": level / 10}
        case "recoveries":
            return {"recovery": measured(1)}
    return {"own": measured(level), "reference": measured(level)}


def of_analytes(kind, analytes, rows=8):
    """So many rows for each analyte in each of two matrices."""
    chance = random.Random(14)
    levels = {analyte: 10.0 ** (index % 3) for index, analyte in enumerate(analytes)}

    def measured(level):
        return round(level * chance.gauss(1, 0.03), 4)

    table = [
        {"analyte": analyte, "matrix": matrix, "date": f"2026-01-{day + 1:02}"} | _cells(kind, matrix, level, measured)
        for analyte, level in levels.items()
        for matrix in MATRICES
        for day in range(rows)
    ]
    if kind == "pt-history":
        return {"unit": "µg/L", "rounds": table, "claimed": {"relative_expanded": 0.06}}
    document = {"unit": "µg/L", "results": table}
    if kind == "reference-runs":
        document["references"] = [
            {"analyte": analyte, "material": f"CRM {matrix}", "reference": level, "u": level / 200}
            for analyte, level in levels.items()
            for matrix in MATRICES
        ]
    return document
