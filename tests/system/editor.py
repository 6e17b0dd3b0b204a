"""Works the editor as an analyst does: by the words on the screen."""

from pathlib import Path

from playwright.sync_api import expect

from tests import pdf

expect.set_options(timeout=20_000)


def box(within, label):
    caption = getattr(within, "page", within).locator(".caption").get_by_text(label, exact=True)
    return within.locator(".field:visible").filter(has=caption).first.locator("input, select, textarea")


def fill(within, typed):
    for label, text in typed.items():
        control = box(within, label)
        if text is True:
            control.check()
        elif control.evaluate("element => element.tagName") == "SELECT":
            control.select_option(label=text)
        else:
            control.fill(text)


def add(within, menu, choice, typed):
    """Choose from an “Add …” menu, and fill in the new row."""
    holder = within.locator("summary", has_text=menu).locator("../..")
    holder.locator("summary", has_text=menu).click()
    holder.get_by_role("button", name=choice).click()
    row = holder.locator("> .rows > .row").last
    fill(row, typed)
    return row


def inputs(page):
    return page.locator(".inputs > .rows > .row")


def statement(page):
    return page.locator("#result .statement")


def save_and_read_report(page):
    page.get_by_role("button", name="Save").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    return " ".join(pdf.page_texts(Path(download.value.path()).read_bytes()))


def sign_in(page, installation, name="anna"):
    page.goto(f"{installation.url}/accounts/login/")
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill("correct-horse-9")
    page.get_by_role("button", name="Sign in").click()
    page.get_by_text("Recent work").wait_for()


def paste(control, text):
    control.focus()
    control.evaluate(
        """(element, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            element.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
        }""",
        text,
    )


def card(page, title):
    return page.locator("section.card").filter(has=page.get_by_role("heading", name=title))
