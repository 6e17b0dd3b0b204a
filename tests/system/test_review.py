"""The whole story of a budget, with two users in two browsers and a real worker."""

from pathlib import Path

from playwright.sync_api import expect

from tests import pdf
from tests.servers import wait_for
from tests.system.editor import add, fill, inputs, sign_in, statement


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def download(page, name):
    with page.expect_download() as arrived:
        press(page, name, "link")
    return Path(arrived.value.path()).read_bytes()


def enter(page, typed):
    for label, text in typed.items():
        page.get_by_label(label).first.fill(text)
    press(page, "Save")


def new_certificate(page, number, day, expanded):
    press(page, "Equipment", "link")
    press(page, "B-1", "link")
    press(page, "New certificate", "link")
    enter(page, {"Number": number, "Issued on": day, "Expanded uncertainty U": expanded, "Unit": "mg"})


def review(page, lab):
    page.goto(lab.url)
    expect(page.get_by_role("heading", name="Awaiting your review")).to_be_visible()
    page.get_by_role("link", name="Residue").first.click()
    press(page, "Review", "link")


def approve(page):
    page.get_by_label("Your password").fill("correct-horse-9")
    press(page, "Approve")
    expect(page.get_by_text("This revision is approved, and in force.")).to_be_visible()


def test_write_reject_mend_approve_recalculate_and_pack(page, new_page, lab):
    analyst, manager = page, new_page()
    lab.serve()
    sign_in(analyst, lab, "anna")
    sign_in(manager, lab, "boris")

    press(analyst, "Methods", "link")
    press(analyst, "New method", "link")
    enter(analyst, {"Code": "SOP-7", "Name": "Dry residue"})
    press(analyst, "Equipment", "link")
    press(analyst, "New item", "link")
    enter(analyst, {"Code": "B-1", "Name": "Balance"})
    new_certificate(analyst, "C-24", "2024-03-01", "0,6")

    analyst.goto(f"{lab.url}/budgets/new/budget/")
    fill(analyst, {"Title": "Residue", "Method": "SOP-7 — Dry residue", "Equations": "r = m"})
    mass = inputs(analyst).first
    fill(mass, {"Value": "250", "Unit": "mg"})
    add(mass, "Add a source of uncertainty", "An item in the register", {"Item": "B-1 — Balance"})
    expect(statement(analyst)).to_have_text("r = (250.00 ± 0.60) mg, k = 2")
    press(analyst, "Save")
    press(analyst, "Submit for review")

    review(manager, lab)
    manager.get_by_label("Comment").fill("Repeatability is missing")
    press(manager, "Reject")
    expect(manager.get_by_text("Rejected by boris")).to_be_visible()

    analyst.reload()
    expect(analyst.get_by_text("Repeatability is missing").first).to_be_visible()
    press(analyst, "Edit", "link")
    add(inputs(analyst).first, "Add a source of uncertainty", "A known repeatability", {"Standard deviation": "0.4"})
    expect(statement(analyst)).to_have_text("r = (250.0 ± 1.0) mg, k = 2")  # 2·√(0.3² + 0.4²)
    press(analyst, "Save")
    press(analyst, "Submit for review")

    review(manager, lab)
    approve(manager)
    first, first_page = download(manager, "Download PDF"), f"{manager.url}revisions/2/"
    assert "C-24" in " ".join(pdf.page_texts(first))

    new_certificate(analyst, "C-25", "2025-03-01", "1,5")
    expect(analyst.get_by_text("Out of date")).to_be_visible()
    wait_for(lambda: lab.request("/api/v1/budgets/1/")[1]["revision"] == 3)
    press(analyst, "Residue", "link")
    expect(analyst.get_by_text("B-1 — Balance has a new certificate, C-25.").first).to_be_visible()
    expect(analyst.get_by_text("Revision 2 stays in force.")).to_be_visible()
    press(analyst, "Submit for review")

    review(manager, lab)
    expect(manager.get_by_text("+70")).to_be_visible()  # 2·√(0.75² + 0.4²) = 1.7
    expect(manager.get_by_role("row").filter(has_text="№ C-24").first).to_contain_text("№ C-25")
    approve(manager)

    press(manager, "Methods", "link")
    press(manager, "SOP-7", "link")
    pack = " ".join(pdf.page_texts(download(manager, "Assessor's pack")))
    assert all(text in pack for text in ("(250.0 ± 1.7) mg", "C-25", "Repeatability is missing", "Superseded"))
    manager.goto(first_page)
    assert download(manager, "Download PDF") == first
    assert lab.run("check_audit").returncode == 0
