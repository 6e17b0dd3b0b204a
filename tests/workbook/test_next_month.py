"""A later workbook adds only what is new, and changes nothing that is stored unasked."""

import random

import pytest

from tests.workbook.laboratory import Laboratory

JANUARY = ["2026-01-05 | 1.0 | 4.0", "2026-01-12 | 1.1 | 4.2", "2026-01-19 | 0.9 | 3.9", "2026-01-26 | 1.05 | 4.1"]
FEBRUARY = ["2026-02-02 | 1.0 | 4.0", "2026-02-02 | 1.0 | 4.0"]
BOTH = {"Cd": [1, 1.1, 0.9, 1.05, 1, 1], "Pb": [4, 4.2, 3.9, 4.1, 4, 4]}


def sheet(*rows, headings="Date | Cd, µg/L | Pb, µg/L"):
    return "\n".join([headings, *rows])


@pytest.fixture
def laboratory():
    return Laboratory().take({"QC low": sheet(*JANUARY)})


@pytest.mark.parametrize(("rows", "stored"), [(JANUARY + FEBRUARY, 8), (FEBRUARY, 0), (JANUARY[2:] + FEBRUARY, 4)])
def test_only_the_new_rows_are_added_and_equal_ones_are_not_lost(laboratory, rows, stored):
    assert laboratory.take({"qc LOW": sheet(*rows)}).counts == [(4, stored, 0)]
    assert laboratory.controls == {"QC low": BOTH}
    laboratory.take({"QC low": sheet(*rows)})
    assert not any(book.fed for book in laboratory.last.books)


def test_another_layout_and_unit_add_nothing(laboratory):
    long = sheet(
        "05.01.2026 | Кадмий | 0,001", "05.01.2026 | Свинец | 0,004", headings="Дата | Элемент | Результат, мг/л"
    )
    assert laboratory.take({"QC low": long}).counts == [(0, 2, 0)]


def test_earlier_runs_take_their_place_in_time():
    laboratory = Laboratory().take({"QC low": sheet(*FEBRUARY)}).take({"QC low": sheet(*JANUARY)})
    assert laboratory.controls == {"QC low": BOTH}


def test_a_month_s_sheet_that_repeats_the_year_s_is_taken_once():
    laboratory = Laboratory().take({"QC low 2026": sheet(*JANUARY, *FEBRUARY), "QC low Feb": sheet(*FEBRUARY)})
    assert laboratory.controls == {"QC low": BOTH}


@pytest.mark.parametrize(
    ("answer", "cadmium", "lead"),
    [
        ("replace", [1, 1.01, 0.9, 1.05], [4, 4.2, 3.9, 4.1]),
        ("keep", [1, 1.1, 0.9, 1.05], [4, 4.2, 3.9, 4.1]),
        ("add", [1, 1.1, 1.01, 0.9, 1.05], [4, 4.2, 4.2, 3.9, 4.1]),
    ],
)
def test_a_figure_that_differs_is_asked_about_once(laboratory, answer, cadmium, lead):
    mended = {"QC low": sheet(JANUARY[0], "2026-01-12 | 1.01 | 4.2", *JANUARY[2:])}
    assert laboratory.questions(mended) == {
        "changed:QC low:3": "Row 3 differs from what is stored. "
        "Cd, 2026-01-12: 1.1 is stored, and the workbook has 1.01."
    }
    assert laboratory.take(mended, {"changed:QC low:3": answer}).controls == {"QC low": {"Cd": cadmium, "Pb": lead}}
    assert laboratory.take(mended).controls == {"QC low": {"Cd": cadmium, "Pb": lead}}


def test_a_corrected_date_is_not_a_further_run(laboratory):
    mended = {"QC low": sheet(*JANUARY[1:], "2026-02-05 | 1.0 | 4.0")}
    assert "2026-01-05 is stored, and the workbook has 2026-02-05" in laboratory.questions(mended)["changed:QC low:5"]
    assert laboratory.take(mended, {"changed:*": "replace"}).controls["QC low"]["Cd"] == [1.1, 0.9, 1.05, 1]


def test_what_was_excluded_or_done_stays_so(laboratory):
    runs = laboratory.books[0].document["runs"]
    runs[0]["excluded"] = "Old standard"
    runs[1]["remarks"] = [{"analyte": "Pb", "action": "Recalibrated"}]
    laboratory.take({"QC low": sheet(JANUARY[0], "2026-01-12 | 1.01 | 4.2", *FEBRUARY)}, {"changed:*": "replace"})
    first, second, *_rest = laboratory.documents("control")[0]["runs"]
    assert (first["excluded"], second["values"]) == ("Old standard", [1.01, 4.2])
    assert second["remarks"] == [*runs[1]["remarks"], {"analyte": "Cd", "first_entered": 1.1, "corrected": "Why"}]


def test_a_result_that_was_corrected_in_its_record_stays_so(laboratory):
    run = laboratory.books[0].document["runs"][1]
    run |= {"values": [1.01, 4.2], "remarks": [{"analyte": "Cd", "corrected": "A slip", "first_entered": 1.1}]}
    assert laboratory.take({"QC low": sheet(*JANUARY)}).counts == [(0, 8, 0)]


def test_a_row_that_the_workbook_now_excludes(laboratory):
    marked = {"QC low": sheet(f"{JANUARY[0]} | spilt", *JANUARY[1:], headings="Date | Cd | Pb | Excluded")}
    assert "excludes it (spilt)" in laboratory.questions(marked)["changed:QC low:2"]
    remarks = laboratory.take(marked, {"changed:*": "replace"}).documents("control")[0]["runs"][0]["remarks"]
    assert remarks == [{"analyte": "Cd", "excluded": "spilt"}, {"analyte": "Pb", "excluded": "spilt"}]


def test_another_instrument_s_equal_result_on_the_same_day_is_new():
    headings = "Date | Instrument | Cd"
    laboratory = Laboratory().take({"QC": sheet("2026-01-05 | ICP 1 | 1.0", headings=headings)})
    assert laboratory.take({"QC": sheet("2026-01-05 | ICP 2 | 1.0", headings=headings)}).counts == [(1, 0, 0)]


@pytest.mark.parametrize("name", ["QC low 2027", "QC low Feb", "QC_low (2)"])
def test_a_sheet_renamed_for_its_period_is_the_same_material_with_a_remark(laboratory, name):
    assert laboratory.take({name: sheet(*FEBRUARY)}).controls == {"QC low": BOTH}
    assert "material_assumed" in laboratory.codes


@pytest.mark.parametrize(
    ("name", "row"),
    [("QC low 2027", "1.4 | 5.6"), ("QC low", "10 | 40"), ("Control A", "1.0 | 4.1")],
    ids=["renamed at another level", "its name at another level", "another name at its level"],
)
def test_a_doubtful_material_is_asked_about(laboratory, name, row):
    sheets = {name: sheet(f"2026-02-02 | {row}", f"2026-02-09 | {row}")}
    assert "the same control material as “QC low”" in laboratory.questions(sheets)[f"material:{name}"]
    assert len(Laboratory().take({"QC low": sheet(*JANUARY)}).take(sheets, {"material:*": "QC low"}).controls) == 1
    assert len(laboratory.take(sheets, {f"material:{name}": "new"}).controls) == 2
    assert laboratory.take(sheets).counts == [(0, 4, 0)]


def test_a_further_level_is_a_new_material_unasked(laboratory):
    assert list(laboratory.take({"QC high": sheet("2026-02-02 | 10 | 40")}).controls) == ["QC low", "QC high"]


def test_rows_without_dates_are_known_by_their_order():
    values = [1.0, 1.1, 0.9, 1.0, 1.05]
    later = [1.0, 0.95, 1.1]
    for again in (values + later, later, values[-3:] + later):
        laboratory = Laboratory().take({"QC": sheet(*map(str, values), headings="Cd")})
        assert laboratory.take({"QC": sheet(*map(str, again), headings="Cd")}).controls == {
            "QC": {"Cd": values + later}
        }
        assert laboratory.take({"QC": sheet(*map(str, again), headings="Cd")}).counts == [(0, len(again), 0)]


def test_a_less_than_that_becomes_a_number_moves_between_the_lists():
    def pairs(first, second):
        return {"Duplicates": sheet(f"S1 | {first} | 0.06", f"S2 | {second} | 2.1", "S3 | 5 | 5.2", headings=headings)}

    headings = "Sample | Cd 1 | Cd 2"
    laboratory = Laboratory().take(pairs("<0.05", 2)).take(pairs(0.055, "<0.05"), {"changed:*": "replace"})
    assert laboratory.rows("duplicates", "sample", "first") == {"Cd": [("S3", 5), ("S1", 0.055)]}
    assert laboratory.rows("duplicates", "sample", "text", "other", table="omitted") == {"Cd": [("S2", "<0.05", 2.1)]}


def crm(certified, *rows):
    return sheet(f"Certified | {certified} | 4", "U (k=2) | 0.05 | 0.2", *rows, headings="Date | Cd | Pb")


@pytest.mark.parametrize(
    ("answer", "certified", "materials"),
    [
        ("keep", [("CRM", 1)], ["CRM"] * 6),
        ("replace", [("CRM", 1.02)], ["CRM"] * 6),
        ("new", [("CRM", 1), ("CRM (2)", 1.02)], ["CRM"] * 4 + ["CRM (2)"] * 2),
    ],
)
def test_a_changed_certified_value(answer, certified, materials):
    laboratory = Laboratory().take({"CRM": crm(1, *JANUARY)})
    later = {"CRM": crm(1.02, *JANUARY, *FEBRUARY)}
    assert (
        "Cd: 1 ± 0.05 (k = 2) is stored, and the workbook has 1.02" in laboratory.questions(later)["certified:CRM:CRM"]
    )
    for answers in ({"certified:CRM:CRM": answer}, {}):
        laboratory.take(later, answers)
        assert laboratory.rows("reference", "material", "reference", table="references")["Cd"] == certified
        assert laboratory.rows("reference", "material")["Cd"] == [(material,) for material in materials]


@pytest.mark.parametrize(
    "later", [{"SRM": crm(1, *FEBRUARY)}, {"CRM 2027": sheet(*FEBRUARY, headings="Date | Cd | Pb")}]
)
def test_a_reference_material_is_found_again_by_its_values_or_its_name(later):
    laboratory = Laboratory().take({"CRM": crm(1, *JANUARY)}).take(later)
    assert laboratory.rows("reference", "material")["Cd"] == [("CRM",)] * 6


def test_the_rows_of_a_withdrawn_record_do_not_come_back_unasked(laboratory):
    laboratory.books[0].is_in_use = False
    later = {"QC low": sheet(*JANUARY, *FEBRUARY)}
    assert list(laboratory.questions(later)) == ["withdrawn:R-1"]
    laboratory.take(later, {"withdrawn:R-1": "leave_out"})
    assert [len(document["runs"]) for document in laboratory.documents("control")] == [4, 2]


@pytest.mark.parametrize("seed", range(10))
def test_any_overlapping_workbooks_give_what_the_whole_does(seed):
    chance = random.Random(seed)
    days = [
        [f"2026-03-{day:02} | {1 + day / 100} | {chance.choice([4, 4.1, '<3'])}" for _run in range(count)]
        for day, count in enumerate(chance.choices([1, 2, 3], k=20), 1)
    ]
    whole = Laboratory().take({"QC": sheet(*(row for rows in days for row in rows))})
    laboratory = Laboratory()
    for end in (5, 9, 14, 20):
        start = chance.randint(0, max(0, end - 6))
        laboratory.take({"QC": sheet(*(row for rows in days[start:end] for row in rows))})
    assert laboratory.documents("control") == whole.documents("control")
