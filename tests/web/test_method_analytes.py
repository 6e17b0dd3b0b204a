"""A method's list of analytes: its page, its REST field and its trail."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labuncert.methods.analytes.lines import lines_of
from labuncert.records.history.words import entries_of
from labuncert.register.models import Method
from labuncert.tables.writing import write_xlsx

CADMIUM = {
    "name": "Cd",
    "spellings": ["Cadmium; total"],
    "unit": "µg/L",
    "loq": 0.05,
    "target": {"relative_expanded": 0.07},
    "limits": [{"upper": 5, "source": "2020/2184"}, {"matrix": "Waste", "upper": 50, "guard_band": 1}],
}


class Page:
    """The table as a browser holds it."""

    def __init__(self, client):
        self.client = client
        method = Method.objects.get()
        self.url = f"/methods/{method.pk}/analytes/"
        self.version = method.analytes_version
        self.lines = [line.model_dump() for line in lines_of(method.analyte_models())]

    def send(self, step="save", **more):
        posted = {"step": step, "version": self.version, "lines": json.dumps(self.lines)}
        answer = self.client.post(self.url, posted | more).json()
        self.lines = answer.get("lines", self.lines)
        self.version = answer.get("version", self.version)
        return answer

    def wrong_cells(self):
        return [(position, key) for position, key, _message in self.send()["errors"]]


@pytest.fixture
def page(api, pages):
    analytes = [CADMIUM, {"name": "Nitrate"}]
    assert api.send("post", "methods/", {"code": "M", "name": "Water", "analytes": analytes}).status_code == 201
    return Page(pages)


def listed():
    return Method.objects.get().analytes


def test_saving_the_table_as_it_is_shown_changes_nothing(page):
    assert "saved" in page.send()
    assert listed() == [CADMIUM, {"name": "Nitrate"}]
    assert Method.objects.get().analytes_version == 1


def test_the_calibrator_s_u_is_typed_in_percent(page):
    page.lines[0]["calibrator_u"] = "120"
    assert page.wrong_cells() == [(0, "calibrator_u")]
    page.lines[0]["calibrator_u"] = "0.9"
    assert "saved" in page.send()
    assert (listed()[0]["calibrator_u"], Page(page.client).lines[0]["calibrator_u"]) == (0.009, "0.9")
    assert "not used" in page.send("paste", text="Analyte\tCalibrator U, %\nNitrate\t4")["says"]
    assert page.send("paste", text="Analyte\tCalibrator u, %\nNitrate\t2")["lines"][-1]["calibrator_u"] == "2"


def test_a_viewer_reads_the_table(page, user_of):
    page.client.force_login(user_of("viewer"))
    shown = page.client.get(page.url).content.decode()
    assert "2020/2184" in shown
    assert 'id="analyte-table"' not in shown


def test_each_mistake_stands_at_its_cell(page):
    page.lines += [
        {"name": "Pb", "loq": "low", "target": "1,250"},
        {},
        {"loq": "1"},
        {"name": "Zn", "loq": "-1"},
        {"name": "Cd", "loq": "0.06"},
        {"name": "Fe", "lower": "5", "upper": "2"},
        {"name": "Cu", "upper": "2"},
        {"name": "Cu", "upper": "3"},
    ]
    cells = [(3, "loq"), (3, "target"), (5, "name"), (6, "loq"), (7, "loq"), (8, "upper"), (10, "matrix")]
    assert page.wrong_cells() == cells
    page.lines[3:] = [{"name": "Pb", "spellings": "Lead, nitrate"}]
    assert page.wrong_cells() == [(3, "spellings")]
    assert len(listed()) == 2


def test_renaming_keeps_the_old_name_and_the_trail_says_so(page):
    page.lines[2] |= {"name": "NO3", "loq": "0,5"}
    assert "saved" in page.send()
    assert listed()[1] == {"name": "NO3", "spellings": ["Nitrate"], "loq": 0.5}
    told = entries_of(Method.objects.get())[0].after
    assert told == "Analytes changed: Nitrate → NO3 (Other spellings: — → Nitrate; LOQ: — → 0.5)."


@pytest.mark.parametrize("names", [["Pb", "Pb", "Nitrate"], ["Nitrate", "Nitrate", "Cd"]])
def test_one_analytes_results_cannot_be_renamed_to_anothers(page, names):
    for line, name in zip(page.lines, names, strict=True):
        line["name"] = name
    assert (0, "name") in page.wrong_cells()


@pytest.mark.parametrize(("step", "figures"), [("convert", [0.0001, 0.005, 0.05]), ("keep", [0.0001, 5, 50])])
def test_a_changed_unit_is_asked_about(page, step, figures):
    page.lines[0] |= {"unit": "mg/L", "loq": "0.0001"}
    assert page.send()["asks_about_units"]
    assert listed()[0] == CADMIUM
    page.send(step)
    assert "saved" in page.send()
    saved = listed()[0]
    assert [saved["loq"], *(limit["upper"] for limit in saved["limits"])] == figures
    assert saved["target"] == CADMIUM["target"]


def test_another_spelling_of_the_unit_is_no_change_and_a_foreign_unit_is_not_converted(page):
    page.lines[0]["unit"] = "mg/kg"
    assert "No factor converts" in page.send("convert")["errors"][0][2]
    page.lines[0]["unit"] = "мкг/дм³"
    assert "saved" in page.send()


def test_the_second_to_save_is_told_what_the_first_changed(page):
    other = Page(page.client)
    other.lines.append({"name": "Zn"})
    other.send()
    page.lines[2]["loq"] = "2"
    assert "The analyst: Analytes added: Zn." in page.send()["trouble"]
    assert listed()[1:] == [{"name": "Nitrate"}, {"name": "Zn"}]
    assert "saved" in page.send()


def test_a_pasted_block_is_merged_by_its_names(page):
    answer = page.send("paste", text="2,4-D\t\tµg/L\t0,02\nКадмий\t\t\t0,1\t\tWaste\t\t60\n")
    assert answer["changed"] == [[0, "loq"], [1, "upper"], [3, "name"], [3, "unit"], [3, "loq"]]
    page.send()
    assert [(entry["name"], entry.get("loq")) for entry in listed()] == [
        ("Cd", 0.1),
        ("Nitrate", None),
        ("2,4-D", 0.02),
    ]
    assert [limit["upper"] for limit in listed()[0]["limits"]] == [5, 60]


def test_a_block_that_contradicts_itself_or_the_unit_is_not_saved(page):
    page.send("paste", text="Analyte\tUnit\tLOQ, µg/L\nZn\t\t1\nZn\t\t2\nFe\tmg/L\t3")
    assert page.wrong_cells() == [(4, "loq"), (5, "loq")]


def test_a_file_is_read_by_its_headings(page):
    content = write_xlsx(["№", "ПДК, мг/л", "Показатель", "Целевая U, %"], [[1, 0.3, "Железо", 25]])
    assert "“№”" in page.send("file", file=SimpleUploadedFile("list.xlsx", content))["says"]
    page.send()
    iron = {"name": "Железо", "unit": "мг/л", "target": {"relative_expanded": 0.25}, "limits": [{"upper": 0.3}]}
    assert listed()[2] == iron
    assert "No heading says" in page.send("file", file=SimpleUploadedFile("list.csv", b"Zn;1\nFe;2"))["trouble"]


def test_over_rest(api, page):
    path = f"methods/{Method.objects.get().pk}/"
    read = api.get(f"/api/v1/{path}")
    assert read.json()["analytes"][0]["loq"] == 0.05
    (in_the_list,) = api.get("/api/v1/methods/").json()["results"]
    assert (in_the_list["analyte_count"], "analytes" in in_the_list) == (2, False)
    change = {"name": "Other", "analytes": [read.json()["analytes"][0] | {"unit": "mg/L"}]}
    assert api.send("patch", path, change).json()["errors"][0]["path"] == "analytes.0.unit"
    assert Method.objects.get().name == "Water"
    assert api.send("patch", path, change | {"same_figures": ["Cd"]}, if_match=read["ETag"]).status_code == 200
    assert api.send("patch", path, {"analytes": []}, if_match=read["ETag"]).status_code == 412
    assert len(api.send("patch", path, {"scope": "Waters"}).json()["analytes"]) == 1


def test_a_method_with_a_wrong_list_is_not_made(api):
    answer = api.send("post", "methods/", {"code": "M", "name": "M", "analytes": [{"name": "Cd"}, {"name": "cd"}]})
    assert answer.json()["errors"][0]["path"] == "analytes.1.name"
    assert not Method.objects.exists()
