"""Handing each file to the reader for its format."""

import re
from dataclasses import dataclass
from pathlib import Path

from wfdesigner.io.gis.formats import is_json, opening_text, parse_json, read_features
from wfdesigner.io.gis.roles import classify
from wfdesigner.io.gis.shapefile import PARTS
from wfdesigner.io.importing.own_files import catalogue_findings, is_saved_catalogue
from wfdesigner.io.orbit import is_orbit_cable, read_orbit_cable
from wfdesigner.io.project_file import load_project
from wfdesigner.io.reading import limits
from wfdesigner.io.reading.decoding import decode
from wfdesigner.io.reading.findings import Findings
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.plain_yaml import Branch, parse_yaml
from wfdesigner.io.reading.source import open_archive, read_bytes, reading_as
from wfdesigner.io.tables.cell_matrix import text_matrix
from wfdesigner.io.tables.reader import read_tables
from wfdesigner.io.windio.reader import is_windio, read_windio
from wfdesigner.io.workbook import is_project_workbook, read_project_workbook
from wfdesigner.model import Project
from wfdesigner.model.project import FORMAT_NAME

_OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Pasted:
    """Text from the clipboard, in place of a file."""

    text: str
    name: str = "Clipboard"


def without_sidecars(sources: list[Path | Pasted]) -> list[Path | Pasted]:
    """Each file once, and one path for each shapefile, however many of its parts were chosen."""
    kept: dict[object, Path | Pasted] = {}
    for source in sorted(sources, key=lambda source: source.name.lower().endswith(PARTS[1:])):
        is_part = isinstance(source, Path) and source.suffix.lower() in PARTS
        kept.setdefault(str(source)[:-4].lower() if is_part else source, source)
    return list(kept.values())


def read_source(source: Path | Pasted, subject: Subject) -> list[Findings] | Project:
    if isinstance(source, Pasted):
        return read_tables([text_matrix(source.text, subject)], subject)
    content = read_bytes(source)
    if content.startswith(_OLD_OFFICE_MAGIC):
        raise subject.error("it is an old .xls workbook, or has a password. Save it as .xlsx without one.")
    if content.startswith(b"PK"):
        archive = open_archive(content, subject.title)
        if any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
            from wfdesigner.io.tables.xlsx import read_sheets, refuse_oversized_workbook  # openpyxl is slow to load

            with reading_as("an Excel workbook", subject.title):
                refuse_oversized_workbook(archive, subject.title)
                if is_project_workbook(source):
                    return read_project_workbook(source)
            return read_tables(read_sheets(content, subject), subject)
    json_bytes = content.replace(b"\0", b"") if is_json(content) else b""  # UTF-16 has zeros between its letters
    if source.suffix.lower() == ".wfd" or FORMAT_NAME.encode() in json_bytes:
        return load_project(source)
    if b'"ampacity_a"' in json_bytes and is_saved_catalogue(data := parse_json(content, subject)):
        return [catalogue_findings(data, subject)]
    if (sets := read_features(content, source, subject)) is not None:
        return classify(sets, subject)
    is_yaml = source.suffix.lower() in (".yaml", ".yml") or re.search(
        r"(?m)^(layouts|wind_farm):", opening_text(content)
    )
    limits.refuse_larger(
        len(content), limits.MAX_YAML_BYTES if is_yaml else limits.MAX_TEXT_TABLE_BYTES, f"{source.name} is"
    )
    text = decode(content, subject)
    if not is_yaml:
        return read_tables([text_matrix(text, subject)], subject)
    text = re.sub(r"\r\n?", "\n", text).replace("\xa0", " ")
    root = Branch(parse_yaml(text, source), subject)
    if is_windio(root):
        return read_windio(root, text)
    if is_orbit_cable(root):
        return [read_orbit_cable(root)]
    raise subject.error('it is neither a windIO plant file (with "layouts") nor an ORBIT cable (with "cost_per_km").')
