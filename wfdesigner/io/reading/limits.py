"""The largest input that is read. What a project may hold is in `wfdesigner.model.limits`."""

from wfdesigner.model import InputError

MAX_FILE_BYTES = 100 * 2**20
MAX_TEXT_TABLE_BYTES = 60 * 2**20
MAX_YAML_BYTES = 10 * 2**20
MAX_UNPACKED_BYTES = 200 * 2**20
MAX_ARCHIVE_MEMBERS = 5_000
MAX_ROWS = 200_000  # in one sheet
MAX_COLUMNS = 500
MAX_CELLS = 1_000_000  # in a project workbook, a YAML file or a paste
MAX_TABLE_CELLS = 5_000_000  # in one file of tables
MAX_PROJECT_WORKBOOK_CELLS = 2_500_000  # room for the most vertices that a project may have, a row each
MAX_XML_TAGS = 5_000_000  # in a project workbook or a KML file
MAX_POINT_ROWS = 5_000  # read from one table; from a longer one, a farm is picked
MAX_FEATURES = 100_000
MAX_FILE_VERTICES = 2_000_000
MAX_RASTER_CELLS = 2_000_000_000  # under the site; the file may be of any size
MAX_NESTING = 50


def refuse_over(count: int, limit: int, what: str, place: str) -> None:
    if count > limit:
        raise InputError(f"{place} has more than the {limit:,} {what} that can be read. Save only the part needed.")


def refuse_larger(size: int, limit: int, subject: str) -> None:
    if size > limit:
        raise InputError(f"{subject} more than the {limit // 2**20} MB that can be read. Save only the part needed.")
