import math
import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pyproj
import pytest
from PIL import Image
from pypdf import PdfReader
from PySide6.QtGui import QPageRanges, QPageSize
from PySide6.QtPrintSupport import QPrinter

from support.deliverables import AWKWARD_NAMES, farm_with_every_cost, renamed, ring_farm, unfinished_farm, with_layout
from support.farms import farm, links
from wfdesigner.io.project_file import save_project
from wfdesigner.model import InputError, TitleBlock
from wfdesigner_app.drawing.compose import compose_sheets
from wfdesigner_app.drawing.export import export_drawing
from wfdesigner_app.drawing.options import PAPER_MM, STANDARD_SCALES, DrawingOptions
from wfdesigner_app.drawing.printing import paper_mm, print_sheets, set_paper

pytestmark = pytest.mark.usefixtures("qapp")

MM_PER_POINT = 25.4 / 72
THIN_CABLE_RGB = (0x56, 0xB4, 0xE9)


def one_cable(start=(0, 0), end=(3000, 4000), **fields):
    return with_layout(farm([end], [start], **fields), links("T1>S1", "thin"))


def pdf_pages(project, folder, **options):
    export_drawing(project, folder / "a.pdf", DrawingOptions(**options))
    return PdfReader(folder / "a.pdf").pages


def text_of(page):
    return " ".join(page.extract_text().split())


def cable_on_the_ground_m(page):
    """The longest line of the cable's colour, measured in the PDF's own operators, times the scale that it states."""
    state = {"colour": None, "points": [], "longest": 0}

    def visit(operator, operands, matrix, _):
        if operator == b"SCN":
            state["colour"] = tuple(round(255 * float(part)) for part in operands)
        elif operator in (b"m", b"l"):
            point = np.array(operands, dtype=float) @ np.reshape(matrix[:4], (2, 2))
            state["points"] = [*state["points"], point] if operator == b"l" else [point]
        elif operator == b"S" and state["colour"] == THIN_CABLE_RGB:
            state["longest"] = max(state["longest"], math.dist(state["points"][0], state["points"][-1]))

    page.extract_text(visitor_operand_before=visit)
    scale = int(re.search(r"1:([\d,]+) on", text_of(page))[1].replace(",", ""))
    assert scale in STANDARD_SCALES
    return state["longest"] * MM_PER_POINT * scale / 1000


@pytest.mark.parametrize(("paper", "orientation"), [("A4", "portrait"), *((paper, "landscape") for paper in PAPER_MM)])
def test_a_known_distance_is_true_to_the_stated_scale(paper, orientation, tmp_path):
    (page,) = pdf_pages(one_cable(), tmp_path, paper=paper, orientation=orientation, single_line=False)
    size_mm = [float(side) * MM_PER_POINT for side in (page.mediabox.width, page.mediabox.height)]
    assert size_mm == pytest.approx(sorted(PAPER_MM[paper], reverse=orientation == "landscape"), abs=0.3)
    assert cable_on_the_ground_m(page) == pytest.approx(5000, rel=1e-4)
    assert f"on {paper}" in text_of(page)


def test_degrees_and_feet_are_drawn_in_ground_metres(tmp_path):
    geodesic_m = pyproj.Geod(ellps="WGS84").inv(179.98, -41.0, -179.97, -41.03)[2]
    page = pdf_pages(one_cable((179.98, -41.0), (-179.97, -41.03), crs="EPSG:4326"), tmp_path)[0]
    assert cable_on_the_ground_m(page) == pytest.approx(geodesic_m, rel=1e-4)
    assert all(figure in text_of(page) for figure in ("179.98° E", "179.98° W", "° S", "True north"))
    page = pdf_pages(one_cable((2e6, 7e6), (2e6 + 3000, 7e6 + 4000), crs="EPSG:2276"), tmp_path)[0]
    assert cable_on_the_ground_m(page) == pytest.approx(5000 * 1200 / 3937, rel=1e-4)


def test_a_chosen_scale_is_used_or_refused(tmp_path):
    page = pdf_pages(one_cable(), tmp_path, scale=50_000)[0]
    assert "1:50,000 on A3" in text_of(page)
    assert cable_on_the_ground_m(page) == pytest.approx(5000, rel=1e-4)
    with pytest.raises(InputError, match=r"does not fit this paper at 1:1,000\. Use 1:20,000"):
        pdf_pages(one_cable(), tmp_path, scale=1000)


def test_the_set_has_its_sheets_title_block_and_quantities_as_vector_text(tmp_path):
    block = TitleBlock(title="<b>North</b> field", client="Ørsted", drawing_number="E-17", notes="For tender")
    pages = pdf_pages(farm_with_every_cost().changed(title_block=block), tmp_path)
    titles = ["Cable layout", "substation S1", "substation S2", "Single-line diagram"]
    for number, (page, title) in enumerate(zip(pages, titles, strict=True), 1):
        assert all(words in text_of(page) for words in (title, f"{number} of 4", *filter(None, dict(block).values())))
        assert not page.images
    # T7 is 1,000 m from S2 and T6 1,700 + 3,590 m, each with 2.5 % slack and 24 m for its ends.
    assert "2 links, 6.50 km" in text_of(pages[2])


def test_every_sheet_warns_of_a_layout_that_cannot_be_trusted(tmp_path):
    assert all("BREAKS RULES" in text_of(page) for page in pdf_pages(unfinished_farm(), tmp_path))
    changed = ring_farm().changed(grid=ring_farm().grid.changed(voltage_kv=30))
    assert all("OUT OF DATE" in text_of(page) for page in pdf_pages(changed, tmp_path))


def test_a_site_without_a_layout_gets_a_site_plan_and_an_empty_one_a_message(tmp_path):
    (page,) = pdf_pages(farm([]), tmp_path)
    assert "Site plan" in text_of(page)
    with pytest.raises(InputError, match="nothing to draw"):
        pdf_pages(farm([], []), tmp_path)
    with pytest.raises(InputError, match=r"must end in \.pdf"):
        export_drawing(ring_farm(), tmp_path / "a.jpg")


def test_svg_is_true_to_size_and_keeps_names_as_text(tmp_path):
    export_drawing(renamed(farm_with_every_cost(), AWKWARD_NAMES), tmp_path / "a.svg", DrawingOptions(sheet=4))
    root = ElementTree.parse(tmp_path / "a.svg").getroot()
    assert (root.get("width"), root.get("height")) == ("420mm", "297mm")
    texts = root.findall(".//{*}text")
    assert {"Single-line diagram", "=1+1", "<r><t>x</t></r>", '@a"b&c'} <= {text.text for text in texts}
    assert all("Arial" in text.get("font-family") for text in texts)
    with pytest.raises(InputError, match="no sheet 9"):
        export_drawing(ring_farm(), tmp_path / "a.svg", DrawingOptions(sheet=9))


def test_png_states_its_resolution_and_black_and_white_has_no_colour(tmp_path):
    for monochrome in (False, True):
        export_drawing(farm_with_every_cost(), tmp_path / "a.png", DrawingOptions(png_dpi=100, monochrome=monochrome))
        with Image.open(tmp_path / "a.png") as image:
            assert (image.size, round(image.info["dpi"][0])) == ((1654, 1169), 100)
            assert (np.ptp(np.asarray(image.convert("RGB")), axis=2).max() == 0) == monochrome


def test_a_printer_with_other_paper_still_prints_true_to_the_stated_scale(tmp_path):
    printer, options = QPrinter(QPrinter.PrinterMode.HighResolution), DrawingOptions(paper="A1")
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    set_paper(printer, options)
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))
    printer.setPageRanges(QPageRanges.fromString("1"))
    print_sheets(compose_sheets(one_cable(), options, paper_mm(printer)), printer)
    (page,) = PdfReader(tmp_path / "printed.pdf").pages
    assert "on Letter" in text_of(page)
    assert cable_on_the_ground_m(page) == pytest.approx(5000, rel=1e-4)


def test_a_pdf_needs_no_display_and_no_system_fonts(tmp_path):
    save_project(ring_farm(), tmp_path / "a.wfd")
    (tmp_path / "fonts.conf").write_text("<fontconfig/>", encoding="utf-8")
    bare = {
        key: value for key, value in os.environ.items() if key not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    script = (
        "from wfdesigner.io.project_file import load_project; from wfdesigner_app.drawing.export import export_drawing;"
        "export_drawing(load_project('a.wfd'), 'a.pdf')"
    )
    environment = bare | {"FONTCONFIG_FILE": str(tmp_path / "fonts.conf")}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True, timeout=120)
    page = PdfReader(tmp_path / "a.pdf").pages[0]
    assert "Legend" in text_of(page)
    assert all("Liberation" in font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values())
