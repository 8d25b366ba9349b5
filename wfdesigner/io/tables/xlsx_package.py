"""Opening an xlsx file with openpyxl, for its cells alone."""

import io
import re
import zipfile
from typing import IO, Any

from defusedxml.ElementTree import iterparse
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.xml.constants import REL_NS, SHARED_STRINGS, SHEET_MAIN_NS

from wfdesigner.io.reading import limits

# "Strict Open XML" has the same cells under other namespaces.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}


def open_workbook(content: bytes, *, data_only: bool) -> Any:
    """Read-only, with its texts still escaped."""
    reader = _Reader(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)
    if any(name in workbook_part(reader.archive) for name in _STRICT):
        reader.archive = _StrictArchive(io.BytesIO(content))
    reader.read()
    return reader.wb


def workbook_part(archive: zipfile.ZipFile) -> bytes:
    """The start of the XML that lists the sheets; nothing if this is no xlsx file."""
    for name in archive.namelist():
        if name.lower().endswith("workbook.xml"):
            with archive.open(name) as part:
                return part.read(2**20)
    return b""


class _StrictArchive(zipfile.ZipFile):
    def open(self, name: str | zipfile.ZipInfo, *arguments: Any, **options: Any) -> IO[bytes]:
        with super().open(name, *arguments, **options) as member:
            xml = member.read()
        for strict, usual in _STRICT.items():
            xml = xml.replace(strict, usual)
        return io.BytesIO(xml)


class _Reader(ExcelReader):
    def read(self) -> None:
        """Without the properties, charts and defined names, whose faults openpyxl fails on and Excel overlooks."""
        self.read_manifest()
        self.read_strings()
        self.read_workbook()
        apply_stylesheet(self.archive, self.wb)
        self.read_worksheets()

    def read_chartsheet(self, sheet: Any, rel: Any) -> None:
        pass

    def read_strings(self) -> None:
        """openpyxl's own undoes one kind of escape, after which the others cannot be told from text."""
        package: Any = self.package
        if part := package.find(SHARED_STRINGS):
            with self.archive.open(part.PartName[1:]) as source:
                for _, node in iterparse(source):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        runs = [*node.findall("{*}t"), *node.findall("{*}r/{*}t")]
                        self.shared_strings.append("".join(run.text or "" for run in runs))
                        node.clear()


def refuse_oversized_workbook(
    archive: zipfile.ZipFile, name: str, most_cells: int, most_tags: int, most_rows: int = limits.MAX_ROWS
) -> int:
    """Returns the number of XML elements. They are counted in the raw text, which is far quicker than parsing it."""
    cells = tags = 0
    for member in archive.namelist():
        if not member.endswith(".xml") or re.search("pivotCache|externalLink|calcChain|drawing|chart", member):
            continue
        xml = archive.read(member)
        tags += xml.count(b"<") - xml.count(b"</")
        limits.refuse_over(tags, most_tags, "filled or formatted items", name)
        if b"sheetData" in xml:
            cells += xml.count(b"v>") // 2 + xml.count(b"<is>")
            limits.refuse_over(cells, most_cells, "cells", name)
            last_value = max(xml.rfind(b"v>"), xml.rfind(b"<is>"), 0)
            limits.refuse_over(xml.count(b"<row", 0, last_value), most_rows, "rows", name)
            limits.refuse_over(max(row.count(b"<c") for row in xml.split(b"<row")), 2**15, "cells in a row", name)
    return tags
