"""Damaged, oversized and hostile files give a message, and nothing else."""

import os
import random
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing, suppress
from pathlib import Path

import pytest

from support.imports import CATALOGUE, SITE, as_text, laid_out_farm, read, workbook, write
from wfdesigner.io.exports import export
from wfdesigner.io.importing import Question, import_files
from wfdesigner.io.project_file import save_project
from wfdesigner.io.reading import limits
from wfdesigner.model import InputError

# Raise this for a longer search.
ROUNDS = int(os.environ.get("WFDESIGNER_FUZZ_ROUNDS", "25"))
SCRAPS = [
    b"",
    b"-",
    b"0",
    b"1e400",
    b"1e11",
    b"nan",
    b",",
    b";",
    b'"',
    b"\n",
    b"\0",
    b"\xff",
    b"null",
    b"[]",
    b"{}",
    b"\xc2\xb0",
    b"S",
    b" ",
    b"9" * 30,
]
DEGREES = "UTM 31N\nName;Lat;Lon;kW\nA;52°24'0\"N;0°57'W;2.050\nOSS;52,41;-0,95;\nB;52 24 50;-0,96;2050\n"


def sample(path):
    texts = {"site.csv": as_text(SITE), "cables.csv": as_text(CATALOGUE), "degrees.csv": DEGREES}
    if path.name in texts:
        write(path, texts[path.name])
    elif path.suffix in (".xls", ".ods"):
        shutil.copy(Path(__file__).parents[2] / "data" / "workbooks" / f"site{path.suffix}", path)
    elif path.suffix == ".xlsx":
        workbook(path, Site=SITE, Cables=CATALOGUE)
    else:
        (save_project if path.suffix == ".wfd" else export)(laid_out_farm(), path)
    return path


def damaged(content, generator):
    for _ in range(generator.randint(1, 3)):
        start = generator.randrange(len(content) + 1)
        scrap = generator.choice([*SCRAPS, content[generator.randrange(len(content) + 1) :][:12]])
        content = content[:start] + scrap + content[start + generator.choice([0, 1, len(scrap), len(scrap), 8]) :]
    return content


@pytest.mark.parametrize(
    "name",
    [
        "site.csv",
        "cables.csv",
        "degrees.csv",
        *(f"a.{s}" for s in ("xlsx", "xls", "ods", "geojson", "kml", "dxf", "gpkg", "yaml", "wfd")),
    ],
)
def test_a_damaged_file_is_read_or_refused_with_a_message(tmp_path, name):
    path, generator, refusals = sample(tmp_path / name), random.Random(name), 0
    whole = path.read_bytes()
    parts = {}
    if path.suffix in (".xlsx", ".ods"):
        with zipfile.ZipFile(path) as archive:
            parts = {part: archive.read(part) for part in archive.namelist()}
    for number in range(ROUNDS):
        path.write_bytes(damaged(whole, generator) if number else whole[:20])
        if parts and number % 4:
            hit = generator.choice(
                [part for part in parts if part.startswith(("xl/", "content")) and "theme" not in part]
            )
            with zipfile.ZipFile(path, "w") as archive:
                for part, content in parts.items():
                    archive.writestr(part, damaged(content, generator) if part == hit else content)
        answers = {}
        for _ in range(4):
            try:
                import_files(path, answers=answers)
            except Question as question:
                answers[question.setting.key] = generator.choice(list(question.setting.choices) or ["32631", "2"])
                refusals += 1
                continue
            except InputError as error:
                assert len(str(error)) > 15
                refusals += 1
            break
    assert refusals


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("rows.csv", lambda: "id,x,y\n" + "T,1,2\n" * limits.MAX_ROWS, "200,000 rows"),
        ("wide.csv", lambda: "1," * 600, "500 columns"),
        ("many.csv", lambda: "x,y\n" + "".join(f"{n}00,0\n" for n in range(2100)), "at most 2,000"),
        ("cables.csv", lambda: "name,ampacity,price_per_m\n" + "A,100,1\n" * 101, "100 cables"),
        ("deep.yaml", lambda: "layouts: " + "[" * 200, "50 levels"),
        ("deep.geojson", lambda: '{"a":' + "[" * 100_000, "damaged"),
        ("deep.kml", lambda: "<kml>" + "<Folder>" * 99 + "</Folder>" * 99 + "</kml>", "50 levels"),
        ("many.kml", lambda: "<kml>" + "<Placemark/>" * 100_001 + "</kml>", "100,000 features"),
        ("many.geojson", lambda: '{"features":[' + "{}," * 100_000 + "{}]}", "100,000 features"),
        ("long.dxf", lambda: "0\nSECTION" + "\n 10\n1" * 2_000_001, "2,000,000 vertices"),
        ("laughs.kml", lambda: '<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        ("old.xls", lambda: "ÐÏ\x11à", "damaged"),
    ],
)
def test_input_past_a_limit_is_refused(tmp_path, name, content, words):
    with pytest.raises(InputError, match=words):
        read(write(tmp_path / name, content(), "latin-1"))


@pytest.mark.parametrize(
    ("name", "limit"),
    [("a.dxf", limits.MAX_FILE_BYTES), ("a.csv", limits.MAX_TEXT_TABLE_BYTES), ("a.yaml", limits.MAX_YAML_BYTES)],
)
def test_a_file_too_large_is_refused(tmp_path, name, limit):
    with (tmp_path / name).open("wb") as file:
        file.truncate(limit + 1)
    with pytest.raises(InputError, match=f"more than the {limit // 2**20} MB"):
        read(tmp_path / name)


def test_an_archive_that_unpacks_too_far_is_refused(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", "<kml/>")
        archive.filelist[0].file_size = limits.MAX_UNPACKED_BYTES + 1
    with pytest.raises(InputError, match="unpacks to more than"):
        read(path)


@pytest.mark.parametrize(
    ("row", "count", "words"),
    [
        (b"<row><c><v>1</v></c></row>", 200_001, "200,000 rows"),
        (b"<row>" + b"<c><v>1</v></c>" * 100 + b"</row>", 50_001, "5,000,000 cells"),
        (b"<row>" + b"<c/>" * 40_000 + b"</row>", 1, "cells in a row"),
    ],
    ids=["rows", "cells", "empty cells"],
)
def test_a_workbook_past_a_limit_is_refused(tmp_path, row, count, words):
    with pytest.raises(InputError, match=words):
        read(workbook_ending_with(tmp_path, row * count + b"</sheetData>"))


def test_a_sheet_merged_to_its_far_corner_is_still_read(tmp_path):
    ending = b'</sheetData><mergeCells><mergeCell ref="A9:XFD1048576"/></mergeCells>'
    assert len(read(workbook_ending_with(tmp_path, ending)).project.turbines) == 2


def workbook_ending_with(folder, xml):
    with zipfile.ZipFile(workbook(folder / "a.xlsx", Site=SITE)) as old, zipfile.ZipFile(folder / "b.xlsx", "w") as new:
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(b"</sheetData>", xml))
    return folder / "b.xlsx"


@pytest.mark.parametrize("suffix", [".vrt", ".shp", ".gpkg", ".geojson", ".kml", ".dxf"])
def test_a_file_that_points_at_another_is_not_followed(tmp_path, suffix):
    target = sample(tmp_path / "real.geojson")
    layer = f'<OGRVRTLayer name="Untitled"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
    pointer = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    write(tmp_path / "a.shx", pointer)
    with pytest.raises(InputError):
        read(write(tmp_path / f"a{suffix}", pointer))


def test_a_network_link_is_not_followed(tmp_path):
    target = sample(tmp_path / "real.kml")
    point = "<Placemark><Point><coordinates>3,51</coordinates></Point></Placemark>"
    link = f"<NetworkLink><Link><href>{target.as_uri()}</href></Link></NetworkLink>"
    imported = read(write(tmp_path / "a.kml", f"<kml><Document>{point}{link}</Document></kml>"))
    assert len(imported.project.nodes) == 1
    assert any("not followed" in note for note in imported.notes)


def test_a_query_in_a_geopackage_is_not_run(tmp_path):
    with closing(sqlite3.connect(path := sample(tmp_path / "a.gpkg"))) as database, database:
        database.execute("CREATE VIEW again AS SELECT * FROM turbines")
        database.execute("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('again', 'features')")
    assert any("again is a query" in note for note in read(path).notes)


def test_yaml_runs_nothing_and_includes_only_by_relative_path(tmp_path):
    made, farm = tmp_path / "made", sample(tmp_path / "farm.yaml")
    with suppress(InputError):
        read(write(tmp_path / "a.yaml", f"layouts: !!python/object/apply:os.mkdir ['{made}']"))
    assert not made.exists()
    for target in (farm, farm.as_uri()):
        with pytest.raises(InputError, match="not followed"):
            read(write(tmp_path / "a.yaml", f"wind_farm: !include {target}"))
    with pytest.raises(InputError, match="included files"):
        read(write(tmp_path / "a.yaml", "!include a.yaml"))


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_every_limit_holds_under_a_memory_cap():
    capped = (
        "import resource, sys, pytest; resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30)); "
        "sys.exit(pytest.main(sys.argv[1:]))"
    )
    arguments = [__file__, "-q", "-p", "no:cacheprovider", "-k", "past_a_limit or too_large or too_far"]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run([sys.executable, "-c", capped, *arguments], env=environment, capture_output=True, check=False)
    assert run.returncode == 0, run.stdout.decode(errors="replace")
