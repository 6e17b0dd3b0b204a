"""The runs as a spreadsheet: a row for each run, and a column for each analyte."""

import datetime

from django.http import HttpResponse
from django.utils.translation import gettext

from capability.runs.form import LABELS, REMARKS
from capability.runs.words import as_reported
from labuncert.calc.charts.runs_document import ControlRun, ControlRunsDocument
from labuncert.records.models import Revision
from labuncert.records.reporting.exports import spreadsheet
from labuncert.tables.row_format import NOTES
from labuncert.tables.writing import Written

_BEFORE = ("date", *NOTES, "analyst", "run", "lot", "instrument")


def export_runs(revision: Revision, suffix: str) -> HttpResponse:
    document: ControlRunsDocument = revision.document_model
    names = [analyte.name for analyte in document.analytes]
    keys = [key for key in _BEFORE if key not in NOTES or any(getattr(run, key) for run in document.runs)]
    headings = [
        *(str(LABELS[key]) for key in keys),
        *(", ".join(filter(None, [analyte.name, analyte.unit])) for analyte in document.analytes),
        str(LABELS["excluded"]),
        gettext("Remarks"),
    ]
    rows = [_row(run, keys, names) for run in document.runs]
    return spreadsheet(f"{revision.record.number}-r{revision.number}-runs", suffix, headings, rows)


def _row(run: ControlRun, keys: list[str], names: list[str]) -> list[Written]:
    values = dict(zip(run.analytes, run.values, strict=True))
    remarks = []
    for remark in run.remarks:
        if remark.excluded:  # as text, so that no formula counts it
            values[remark.analyte] = gettext("excluded: %(value)s") % {"value": as_reported(values[remark.analyte])}
        texts = [f"{label}: {text}" for key, label in REMARKS.items() if (text := getattr(remark, key))]
        remarks += [f"{remark.analyte} — {text}" for text in texts]
    date = datetime.date.fromisoformat(run.date) if run.date else None
    labels = [date, *(getattr(run, key) for key in keys[1:])]
    return [*labels, *map(values.get, names), run.excluded, "; ".join(remarks) or None]
