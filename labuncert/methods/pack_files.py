"""The files that are attached to an assessor's pack."""

import re
import zlib
from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext
from pydantic_core import to_json

from labuncert.display.languages import for_the_reader
from labuncert.methods.pack_contents import Contents, Held
from labuncert.records.reporting.exports import tables_as_files
from labuncert.records.reporting.report import ATTACHMENT, attached_data, report_name
from labuncert.register.models import Method
from labuncert.reports.pdf import Attached
from labuncert.tables.limits import FILE_BYTES

MOST_BYTES = FILE_BYTES - 2_000_000  # with its pages, the pack can still be sent to be verified


def data_file(method: Method, contents: Contents, now: datetime) -> Attached:
    """Each revision as its own report attaches it, so that all can be calculated again."""
    about = {"method": method.code, "name": method.name, "made_at": now}
    records = [attached_data(held.revision) for held in contents.everything]
    description = gettext("The data and the unrounded results of all records")
    return Attached(ATTACHMENT, to_json({"pack": about, "records": records}), description, now)


def files_of(held: Held) -> Iterator[Attached]:
    """The report as it was issued at approval, and the rows as spreadsheets."""
    revision = held.revision
    if reports := {report.reading["language"]: report for report in revision.reports.defer("content")}:
        report = for_the_reader(reports)
        description = gettext("The approved report of %(number)s") % {"number": revision}
        yield Attached(report_name(revision), bytes(report.content), description, report.created_at)
    if not revision.record.record_kind.conceal:  # a spreadsheet would name the participants
        description = gettext("The rows of %(number)s") % {"number": revision}
        for table, content in tables_as_files(revision):
            yield Attached(f"{held.anchor}-{table}.xlsx", content, description, revision.created_at)


def scans(contents: Contents) -> Iterator[Attached]:
    for used in contents.certificates:
        if scan := used.certificate.scan:
            name = re.sub(r"[^\w.]+", "-", f"certificate-{used.certificate.pk}-{scan.name}")
            description = gettext("The scan of certificate %(certificate)s") % {"certificate": used.certificate}
            yield Attached(name, bytes(scan.content), description, scan.created_at)


def those_that_fit(data: Attached, files: Iterator[Attached]) -> tuple[list[Attached], list[str]]:
    """The data are always attached. Gives the files that go with them, and the names of the rest."""
    room = MOST_BYTES - len(zlib.compress(data.content, 1))
    kept, left_out = [data], []
    for file in files:
        if len(file.content) <= room:
            kept.append(file)
            room -= len(file.content)
        else:
            left_out.append(file.name)
    return kept, left_out
