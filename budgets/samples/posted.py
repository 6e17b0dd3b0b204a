"""What the page of samples posts: a list, and what each of its columns is for."""

from collections.abc import Container

from django.http import HttpRequest

from labuncert.api.parsing import read_upload
from labuncert.calc.documents import read_document
from labuncert.messages import Json
from labuncert.tables.options import FileOptions
from labuncert.tables.reading import read_table
from labuncert.tables.table import Table


def posted_table(request: HttpRequest, context: Json) -> Table:
    """The uploaded file, or else the pasted cells."""
    posted = request.POST
    options = read_document(FileOptions, {key: posted[key] for key in ("sheet", "decimal") if posted.get(key)})
    context["options"] = options
    upload = request.FILES.get("file")
    content = read_upload(upload) if upload else posted.get("text", "").encode(errors="replace")
    table = read_table(content, options)
    context |= {"sheet": table.sheet, "sheets": table.sheets}
    return table


def chosen_uses(
    request: HttpRequest, table: Table, offered: Container[str], guessed: dict[int, str], context: Json
) -> dict[int, str]:
    """What each column is for: as the page says, if its choices were made for these very columns, or else a guess."""
    headings = "|".join(column.name for column in table.columns)
    if request.POST.get("headings") == headings:
        chosen = {column.position: request.POST.get(f"use-{column.position}", "") for column in table.columns}
        uses = {position: use for position, use in chosen.items() if use in offered}
    else:
        uses = guessed
    context["headings"] = headings
    context["columns"] = [(column, uses.get(column.position)) for column in table.columns]
    return uses
