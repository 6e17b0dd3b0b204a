"""The top-down budget of one row: a published precision, with the row's evidence as its checks (ISO 21748 clause 6)."""

from labuncert.calc.documents import read_document
from labuncert.calc.panel.document import PublishedPrecision
from labuncert.calc.panel.rows import Row, cited
from labuncert.calc.panel.single_lab_row import pairs_of
from labuncert.calc.schema import Notices
from labuncert.calc.topdown.document import TopdownDocument
from labuncert.messages import Json


def top_down_document(row: Row, study: PublishedPrecision, notices: Notices) -> TopdownDocument:
    stated = row.common | {
        "relative": True,
        "study": study.model_dump(exclude_none=True),
        "bias_checks": _bias_checks(row),
        "effects": row.effects(),
    }
    pairs = pairs_of(row, notices) if study.repeatability_sd else []
    if pairs:
        groups = [{"values": pair} for pair in pairs]
        stated["repeatability"] = {"groups": groups, "source": cited(row.own(row.analyte.duplicates))}
    return read_document(TopdownDocument, stated)


def _bias_checks(row: Row) -> list[Json]:
    """Each reference material, and the PT rounds together. A check must be on the row's own matrix."""
    checks: list[Json] = [
        {
            "type": "reference_material",
            "label": found.material,
            "source": found.source,
            "reference": found.reference,
            "u_reference": found.u_reference,
            "results": {"values": found.values},
        }
        for found in row.own(row.analyte.reference_materials)
        if len(found.values) > 1
    ]
    schemes = row.own(row.analyte.proficiency)
    pairs = [[found.own, found.assigned] for scheme in schemes for found in scheme.rounds]
    if len(pairs) > 1:
        checks.append({"type": "proficiency", "pairs": pairs, "source": cited(schemes)})
    return checks
