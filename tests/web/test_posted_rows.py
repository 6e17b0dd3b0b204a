"""The short answer to posted rows, and a row's time of day and sample's id."""

import pytest

from labuncert.records.models import Record
from tests.forms import form_values
from tests.web.test_panel import Lab
from tests.workbook.laboratory import Laboratory

NOTES = {"time": "09:05", "sample_id": "26-0017"}


@pytest.fixture
def create(api):
    def create(slug, kind, document):
        answer = api.send("post", f"{slug}/", {"title": kind, "kind": kind, "document": document})
        assert answer.status_code == 201, answer.json()
        return answer.json()

    return create


@pytest.mark.parametrize(("query", "headers"), [("", {"Prefer": "wait=5, return=minimal"}), ("?return=minimal", {})])
def test_the_short_answer_has_the_signals_of_the_new_rows_alone(api, create, query, headers):
    pk = create("control-charts", "control-chart", {"centre": 10, "sd": 1, "values": [20, *[9, 11] * 200]})["id"]
    rows = [{"value": "<2"}, {"value": 10}, {"value": 14}, {"value": "<9"}]
    answer = api.send("post", f"control-charts/{pk}/rows/{query}", {"rows": rows}, **headers)
    assert (answer.status_code, answer["Preference-Applied"], len(answer.content) < 2500) == (
        201,
        "return=minimal",
        True,
    )
    assert [(found["row"], found["index"], found["rule"]) for found in answer.json()["signals"]] == [
        (0, 1_000_000, "beyond_action_limit"),
        (2, 402, "beyond_action_limit"),
        (3, 1_000_001, "undecided"),
    ]
    assert (answer.json()["revision"], answer.json()["added"]) == (2, 4)
    whole = api.send("post", f"control-charts/{pk}/rows/", {"rows": rows}, **{"If-Match": answer["ETag"]}).json()
    assert len(whole["document"]["results"]) == 4
    assert api.send("post", f"control-charts/{pk}/rows/?return=short", {"rows": rows}).status_code == 400
    assert Record.objects.get(pk=pk).latest.number == 3


LINE = {"line": {"intercept": 0, "slope": 1, "residual_sd": 1, "dof": 9}, "standards": 2}
ROWS = [
    ("control-charts", "control-chart", {"centre": 10, "sd": 1}, lambda x: {"value": x}),
    ("control-charts", "range-chart", {"sd": 1}, lambda x: {"sample": "A", "first": x, "second": 10.5}),
    ("control-charts", "linearity-chart", LINE, lambda x: {"reference": 10, "value": x}),
    ("validation-data", "replicates", {}, lambda x: {"value": x}),
    ("validation-data", "duplicates", {}, lambda x: {"first": x, "second": 10.5}),
    ("validation-data", "recoveries", {}, lambda x: {"recovery": round(x / 10, 3)}),
    ("validation-data", "method-comparison", {}, lambda x: {"own": x, "reference": 10.5}),
    ("validation-data", "reference-runs", {"references": [{"reference": 10, "u": 0.1}]}, lambda x: {"value": x}),
]


@pytest.mark.parametrize(("slug", "kind", "document", "figures"), ROWS, ids=[case[1] for case in ROWS])
def test_a_time_and_an_id_come_through_the_editor_the_page_and_a_file(
    api, pages, create, slug, kind, document, figures
):
    rows = [
        {"date": "2026-03-02", "time": f"1{n}:05:30", "sample_id": f"26-001{n}"} | figures(value)
        for n, value in enumerate([10.1, 9.8, 10.3])
    ]
    url = f"/{slug}/{create(slug, kind, document | {'results': rows})['id']}/"
    assert pages.post(f"{url}edit/", form_values(pages.get(f"{url}edit/")) | {"title": "Again"}).json().get("saved")
    assert all(text in pages.get(url).content.decode() for text in ("11:05:30", "26-0011"))
    for language, suffix in (("en", "xlsx" if kind == "control-chart" else "csv"), ("ru", "csv")):
        file = api.get(f"/api/v1{url}tables/results.{suffix}", headers={"Accept-Language": language})
        answer = api.upload(f"{url[1:]}import/", file.content, f"rows.{suffix}", mode="replace")
        assert answer.json().get("document", {}).get("results") == rows, answer.json()


@pytest.mark.parametrize("time", ["9:05", "24:00", "09:60"])
def test_a_time_that_is_none_is_refused(api, create, time):
    pk = create("control-charts", "control-chart", {"centre": 10, "sd": 1})["id"]
    answer = api.send("post", f"control-charts/{pk}/rows/", {"rows": [{"value": 10, "time": time}]})
    assert (answer.status_code, answer.json()["errors"][0]["path"]) == (400, "rows.0.time")


def test_a_file_gives_times_from_its_dates_and_pairs_results_of_different_times(api):
    lines = ["Date,Sample,Result", "2026-03-02 9:05,A,10.1", "2026-03-02 2:30 PM,A,10.3"]
    stored = api.upload("control-charts/import/", "\n".join(lines), kind="range-chart", document={"sd": 1}).json()
    assert stored["document"]["results"] == [
        {"date": "2026-03-02", "time": "09:05", "sample": "A", "first": 10.1, "second": 10.3}
    ]


def test_ids_that_name_two_materials_are_still_asked_about(api):
    lines = [
        f"2026-03-{day:02},QC {name},{level + day % 3 / 10}"
        for day in range(1, 11)
        for name, level in [("low", 1), ("high", 50)]
    ]
    answer = api.upload("control-charts/import/", "\n".join(["Date,Sample ID,Result", *lines]), kind="control-chart")
    assert (answer.status_code, "Sample ID" in answer.json()["errors"][0]["message"]) == (400, True)


def test_times_order_the_results_of_a_day(create):
    """In order of time they rise six times over, and the last of those is the first row."""
    hours = [15, 11, 13, 10, 14, 12]
    moments = [{"date": "2026-03-02", "time": f"{hour}:00"} for hour in hours]
    rules = {"rules": ["six_in_a_trend"]}
    rows = [moment | {"value": hour / 10} for moment, hour in zip(moments, hours, strict=True)]
    chart = create("control-charts", "control-chart", rules | {"centre": 1, "sd": 1, "results": rows})
    assert [signal["index"] for signal in chart["result"]["signals"]] == [0]
    runs = [moment | {"analytes": ["Cd"], "values": [hour / 10]} for moment, hour in zip(moments, hours, strict=True)]
    stated = {"material": "QC", "analytes": [{"name": "Cd"}], "stated": [{"analyte": "Cd", "centre": 1, "sd": 1}]}
    record = create("control-charts", "control-runs", rules | stated | {"runs": runs})
    assert record["result"]["charts"][0]["signals"] == {"six_in_a_trend": [0]}


def test_a_run_takes_them_over_rest_and_on_its_page(api, pages):
    lab = Lab(api)
    posted = {"material": "Low", "date": "2026-03-02", "results": [{"analyte": "Cd", "value": 1}]} | NOTES
    pk = api.send("post", f"methods/{lab.method}/control-results/", posted).json()["record"]
    typed = {"date": "2026-03-03", "time": "9:05", "sample_id": "26-0017", "value-Cd": "1"}
    assert pages.post(f"/control-charts/{pk}/runs/", typed).status_code == 302
    assert [{key: run[key] for key in NOTES} for run in Record.objects.get(pk=pk).latest.document["runs"][-2:]] == [
        NOTES
    ] * 2
    assert "2026-03-02,09:05,26-0017" in api.get(f"/api/v1/control-charts/{pk}/runs/export.csv").content.decode()


def test_a_workbook_gives_them_and_matches_its_rows_without_them():
    plain = ["2026-03-02|1.1", "2026-03-03|0.9", "2026-03-04|1.0"]
    lab = Laboratory("Cd").take({"QC low": "\n".join(["Date|Cd, µg/L", *plain[:2]])})
    timed = [f"9:05|26-001{5 + number}|{line}" for number, line in enumerate(plain)]
    lab.take({"QC low": "\n".join(["Time|Sample ID|Date|Cd, µg/L", *timed])})
    (document,) = lab.documents("control")
    assert [{key: run[key] for key in NOTES if key in run} for run in document["runs"]] == [{}, {}, NOTES]
