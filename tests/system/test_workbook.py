from playwright.sync_api import expect

from tests.system.editor import sign_in
from tests.workbook.conftest import ELEMENTS

DROP = """(text) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], "Export.csv"));
    document.querySelector(".drop").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


def test_a_workbook_is_chosen_or_dropped_looked_over_and_imported(page, lab):
    lab.serve()
    lab.request("/api/v1/methods/", {"code": "ICP", "name": "Elements"})
    sign_in(page, lab)
    page.goto(f"{lab.url}/methods/1/workbook/")
    file = {"name": "elements.xlsx", "mimeType": "application/octet-stream", "buffer": ELEMENTS}
    page.get_by_label("Choose a workbook").set_input_files(file)
    expect(page.get_by_text("1896 new rows are ready")).to_be_visible()
    page.get_by_label("What does the sheet “PT” hold?").select_option("leave_out")
    expect(page.get_by_text("1824 new rows are ready")).to_be_visible()
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("The workbook is imported. New rows: 1824.")).to_be_visible()

    page.goto(f"{lab.url}/methods/1/workbook/")
    page.evaluate(DROP, "Date,Level,Kit,Cd,Hg\n2027-01-04,QC high,K7,3.02,1.1\n")
    page.get_by_text("What each column is taken as").click()
    expect(page.get_by_text("These columns are not used: “Kit”.")).to_be_visible()
    page.get_by_label("What does the column “Kit” hold?").select_option("lot")
    expect(page.get_by_text("These columns are not used")).to_have_count(0)
    page.get_by_label("“Hg” is not among").select_option("new")
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.get_by_text("New rows: 2.")).to_be_visible()
