from pathlib import Path

FOLDER = Path(__file__).parent
# For each kind that reads files: its collection, and what its document needs beside the table.
IMPORTS = {
    "precision-study": ("trials", {}),
    "published-precision": ("trials", {}),
    "proficiency": ("proficiency-tests", {"assigned": {"method": "algorithm_a"}, "sigma": {"method": "robust"}}),
    "pt-history": ("proficiency-tests", {}),
    "reference-runs": ("validation-data", {"references": [{"material": "CRM-12", "reference": 12.1, "expanded": 0.1}]}),
    "replicates": ("validation-data", {}),
    "duplicates": ("validation-data", {}),
    "recoveries": ("validation-data", {"u_added": 0.01}),
    "method-comparison": ("validation-data", {}),
}


def sample(kind):
    return (FOLDER / f"{kind}.csv").read_text(encoding="utf-8")
