from playwright.sync_api import expect

from tests.analyte_documents import of_analytes
from tests.system.editor import box, fill, paste, sign_in


def test_analytes_are_pasted_once_and_then_picked(page, lab):
    lab.serve()
    lab.request("/api/v1/methods/", {"code": "ICP", "name": "Elements"})
    sign_in(page, lab)
    page.goto(f"{lab.url}/methods/1/analytes/")
    cells = page.locator("tbody")
    paste(cells.get_by_label("Analyte").first, "Element\tUnit\tLOQ\nCd\tµg/L\t0,05\nPb\tµg/L\tlow\nZn\tµg/L\t2\n")
    expect(page.get_by_role("status")).to_contain_text("Rows read: 3")
    cells.get_by_role("button", name="Remove this row").last.click()
    page.get_by_role("button", name="Save").click()
    wrong = cells.get_by_label("LOQ").nth(1)
    expect(wrong).to_have_accessible_description("“low” is not a number.")
    expect(wrong).to_be_focused()
    wrong.fill("0,5")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("The analytes are saved.")).to_be_visible()

    paste(cells.get_by_label("Unit").first, "mg/L\nmg/L")
    page.get_by_role("button", name="Save").click()
    page.get_by_role("button", name="Convert them").click()
    expect(cells.get_by_label("LOQ").nth(1)).to_have_value("0.0005")
    page.get_by_role("button", name="Undo").click()
    expect(cells.get_by_label("LOQ").nth(1)).to_have_value("0.5")
    page.on("dialog", lambda dialog: dialog.accept())

    page.goto(f"{lab.url}/validation-data/new/duplicates/?method=1")
    page.get_by_role("button", name="Add a row").first.click()
    cell = page.locator(".grid .row input:visible").first
    expect(cell).to_have_attribute("list", "analytes")
    assert cell.evaluate("box => [...box.list.options].map((option) => option.value)") == ["Cd", "Pb"]

    pairs = {"title": "Pairs", "kind": "duplicates", "method": 1, "document": of_analytes("duplicates", ["Cd", "Pb"])}
    lab.request("/api/v1/validation-data/", pairs)
    page.goto(f"{lab.url}/budgets/new/single-lab/?method=1")
    fill(page, {"Unit": "µg/L", "Duplicates of routine samples": "Stored data"})
    page.locator("select[data-kinds=duplicates]:visible").select_option(index=1)
    expect(page.locator("#problems")).to_contain_text("never pooled")
    box(page, "Analyte").select_option("Pb")
    expect(page.locator("#problems")).not_to_contain_text("never pooled")
