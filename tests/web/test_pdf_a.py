"""Every PDF is PDF/A-3b, in fonts that come with the product, and tells of the characters that those lack."""

import base64
import io
import os
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from PIL import Image

from labuncert.accounts.actions import update_laboratory
from labuncert.accounts.logo import as_data_url
from labuncert.accounts.models import User
from labuncert.reports.glyphs import lacking
from labuncert.reports.pdf import render_plain_pdf
from labuncert.reports.plots import Layer, plot
from tests import pdf
from tests.calc.helpers import budget, given
from tests.documents import FURTHER
from tests.servers import needed
from tests.worked import document

# A mid grey in each way that a logo can hold it.
LOGOS = [
    ("PNG", "RGBA", (128, 128, 128, 100)),
    ("PNG", "LA", (128, 100)),
    ("PNG", "L", 128),
    ("PNG", "I;16", 128 * 257),
    ("JPEG", "RGB", (128, 128, 128)),
    ("JPEG", "L", 128),
    ("JPEG", "CMYK", (0, 0, 0, 127)),
]
ODD = "質量 \uf06d 🧪\ufe0f\u2028."  # Chinese, Symbol's µ as Excel stores it, an emoji, and Word's line break


def picture(form, mode, colour, **options):
    Image.new(mode, (90, 40), colour).save(file := io.BytesIO(), form, **options)
    return file.getvalue()


def stored_logo(content):
    return Image.open(io.BytesIO(base64.b64decode(as_data_url(content).partition(",")[2])))


def fonts_of(content):
    fonts = (font for page in pdf.read(content).pages for font in page["/Resources"]["/Font"].values())
    return {font.get_object()["/BaseFont"].partition("+")[2] for font in fonts}


def broken_clauses(verapdf, files):
    """By the name of each file, the clauses of ISO 19005-3 that it breaks."""
    java = Path(verapdf).with_name("java")  # conda-forge's comes with its own
    environment = {"JAVA_OPTS": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"} | (
        {"JAVACMD": str(java)} if java.exists() else {}
    )
    command = [verapdf, "--flavour", "3b", "--format", "xml", *files]
    said = subprocess.run(command, capture_output=True, env=os.environ | environment, timeout=300, check=False)
    return {
        Path(job.findtext("item/name")).stem: sorted(
            {rule.get("clause") for rule in job.find("validationReport").iterfind(".//rule[@status='failed']")}
        )
        for job in ElementTree.fromstring(said.stdout).iter("job")
    }


@pytest.mark.skipif("LABUNCERT_TEST_DATABASE_URL" in os.environ, reason="The run on SQLite validates the same files")
def test_verapdf_finds_no_fault(api, approve, laboratory, pages, weighing, tmp_path):
    verapdf = needed(shutil.which("verapdf"), "veraPDF")
    update_laboratory(user=User.objects.get(role="admin"), logo=picture(*LOGOS[0]))
    method = api.send("post", "methods/", {"code": "SOP-1", "name": ODD}).json()["id"]
    approve(pk := weighing(ODD, method=method)["id"])
    api.from_sample("control-chart", method=method, title="Chart")
    made = {
        name: api.send("post", "budgets/", {"title": "Кадмий", "kind": kind, "document": stated}).json()["id"]
        for name, (kind, stated) in {
            "russian": FURTHER["lines"],
            "panel": ("panel", document("invented/panel")),
        }.items()
    }
    logos = "".join(f'<img src="{as_data_url(picture(*logo))}">' for logo in LOGOS)
    files = {
        "logo": api.get(f"/api/v1/budgets/{pk}/report.pdf").content,
        "russian": api.get(f"/api/v1/budgets/{made['russian']}/report.pdf?language=ru").content,
        "panel": api.get(f"/api/v1/budgets/{made['panel']}/report.pdf").content,
        "summary": api.get("/api/v1/methods/summary.pdf").content,
        "pack": api.get(f"/api/v1/methods/{method}/pack.pdf").content,
        "pictures": render_plain_pdf(f"<h1>Logos</h1>{logos}{plot('', [Layer('dots', [1], [1])], x_label=ODD)}"),
        # As release 0.1.0 drew a logo. It shows that the validator is awake.
        "smoothed": render_plain_pdf(logos.replace("<img", '<img style="image-rendering: auto"')),
    }
    assert "Модель" in " ".join(pdf.page_texts(files["russian"]))
    assert all(pdf.read(files[name]).pages[0].images for name in ("logo", "summary", "pack"))
    for name, content in files.items():
        (tmp_path / f"{name}.pdf").write_bytes(content)
    found = broken_clauses(verapdf, tmp_path.glob("*.pdf"))
    assert found == {name: [] for name in files} | {"smoothed": ["6.2.8"]}


@pytest.mark.parametrize(("form", "mode", "colour"), LOGOS)
def test_a_logo_keeps_its_colour(form, mode, colour):
    *grey, opacity = stored_logo(picture(form, mode, colour)).getpixel((45, 20))
    assert grey == pytest.approx([128] * 3, abs=1)
    assert opacity == (100 if mode.endswith("A") else 255)


def test_a_photographed_logo_stands_upright():
    turned = Image.Exif()
    turned[0x0112] = 6  # Orientation: a quarter turn
    assert stored_logo(picture("JPEG", "RGB", "teal", exif=turned)).size == (40, 90)


def test_symbols_are_in_italics():
    content = render_plain_pdf("a <var>u</var> <b>b <var>U</var></b> <code>c</code> \N{MATHEMATICAL SCRIPT CAPITAL A}")
    faces = {f"DejaVu-Sans{face}" for face in ("", "-Oblique", "-Bold", "-Bold-Oblique", "-Mono")}
    assert fonts_of(content) == faces | {"STIX-Two-Math"}


def test_the_machines_fonts_are_not_used():
    drawn = plot("", [Layer("dots", [1], [1])], x_label="Масса")
    assert fonts_of(render_plain_pdf(f'<p style="font-family: DejaVu Serif, serif">Serif</p>{drawn}')) == {
        "DejaVu-Sans"
    }


def test_characters_that_the_fonts_lack_are_told_of(api, pages, store, caplog):
    record = store(title="Mass 質", document=budget("y = x", given("x", 1, 0.1) | {"description": ODD}))
    api.send("post", f"budgets/{record.pk}/submit/")
    for page in ("", "review/"):
        assert "place: 質 U+8CEA, 量 U+91CF, " in pages.get(f"/budgets/{record.pk}/{page}").text
    report = api.get(f"/api/v1/budgets/{record.pk}/report.pdf").content
    first = pdf.page_texts(report)[0]
    assert "Mass �" in first
    assert "U+8CEA, U+91CF, U+F06D, U+1F9EA." in first
    assert "質量" in pdf.read(report).attachments["labuncert.json"][0].decode()
    assert ".notdef" not in caplog.text


def test_a_character_in_a_plot_alone_is_told_of():
    assert "U+8CEA" in pdf.page_texts(render_plain_pdf(plot("", [Layer("dots", [1], [1])], x_label="質")))[0]


def test_usual_text_gets_no_notice(pages, store):
    usual = "Қазақ Ёё Ґґ Șș Ệ µΩ℃ ‰ № ≤ √ ∑ ⁻¹ ₂ ± × «»„“ \u202f\u2009\u200b\ufeff"
    assert lacking(usual) == []
    assert "fonts lack" not in pages.get(store(notes=usual).get_absolute_url()).text
