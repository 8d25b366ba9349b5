"""Small files to import, and short ways to read them."""

import json
from itertools import product

import openpyxl
import pytest
import shapely

from support.farms import farm, links
from wfdesigner.io.importing import Pasted, Question, import_files
from wfdesigner.model import Result, Zone

SITE = [
    ["id", "kind", "x (m)", "y (m)", "power (MW)"],
    ["S1", "substation", 0, 0, None],
    ["Tø1", "turbine", 1250.5, -300.25, 3.6],
    ["T2", "turbine", 2100, 450.75, 4.2],
]
SITE_NODES = {"S1": (0, 0), "Tø1": (1250.5, -300.25), "T2": (2100, 450.75)}
CATALOGUE = [
    ["Name", "Section (mm²)", "Ampacity (A)", "Resistance (ohm/km)", "Price (€/km per core)"],
    ["Al 95", 95, 247, 0.32, 7980],
    ["Al 240", 240, 408, 0.125, 14890.5],
]


def as_text(rows, separator=",", decimal="."):
    def cell(value):
        return "" if value is None else str(value).replace(".", decimal) if isinstance(value, float) else str(value)

    return "".join(separator.join(map(cell, row)) + "\n" for row in rows)


def write(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def geojson(path, *features, **members):
    """Each feature is a geometry as WKT, and its properties."""
    items = [
        {"type": "Feature", "geometry": shapely.from_wkt(wkt).__geo_interface__, "properties": p} for wkt, p in features
    ]
    return write(path, json.dumps({"type": "FeatureCollection", "features": items, **members}))


def workbook(path, merged=(), hidden=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    for cells in merged:
        book.worksheets[0].merge_cells(cells)
    book.save(path)
    return path


def read(source, project=None, mode="add", **answers):
    """Text stands for the clipboard. In the answers' names, _ is - and __ is a colon."""
    answers = {key.replace("__", ":").replace("_", "-"): value for key, value in answers.items()}
    return import_files(Pasted(source) if isinstance(source, str) else source, project, mode=mode, answers=answers)


def asked(source, project=None, **answers):
    with pytest.raises(Question) as caught:
        read(source, project, **answers)
    return caught.value


def places(project):
    return {node.id: (node.x, node.y) for node in project.nodes}


def near(expected, tolerance=1e-6):
    return {key: pytest.approx(point, abs=tolerance, rel=0) for key, point in expected.items()}


def at(x, y):
    """Metres from the point of UTM zone 31N that lies at 3° E, 51.4511822° N."""
    return 500_000 + x, 5_700_000 + y


def laid_out_farm():
    """With a boundary, a zone with a hole, a bent route, and two cable types."""
    zone = Zone(
        name="Wreck",
        polygon=[at(600, 400), at(900, 400), at(900, 700), at(600, 700)],
        holes=[[at(700, 500), at(800, 500), at(800, 600)]],
        buffer_m=10,
    )
    project = farm(
        [at(500, 0), at(1000, 100), at(0, 700)],
        [at(0, 0)],
        crs="EPSG:32631",
        boundary=[at(-200, -200), at(1500, -200), at(1500, 1000), at(-200, 1000)],
        zones=[zone],
    )
    bent = links("T3>S1", "thin")[0].changed(route=[at(0, 700), at(-100, 300), at(0, 0)])
    layout = [*links("T2>T1", "thin"), *links("T1>S1"), bent]
    return project.changed(result=Result(status="feasible", links=layout, inputs_digest=project.inputs_digest))


def register(farms=60, turbines=100):
    """Rows like the USWTDB's. Farm n starts at (n / 2 - 110)° east and 40° north, with turbines of 2 + n % 3 MW."""
    rows = [["case_id", "t_state", "p_name", "t_cap", "xlong", "ylat"]]
    for n, turbine in product(range(farms), range(turbines)):
        place = round(n / 2 - 110 + turbine % 10 / 100, 3), round(40 + turbine // 10 / 100, 3)
        rows.append([len(rows), f"State {n // 30}", f"Peña {n}", 2000 + n % 3 * 1000, *place])
    return rows
