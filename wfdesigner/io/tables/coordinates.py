"""The coordinate columns of a site table, and what the table says about them."""

import re

import numpy as np

from wfdesigner.io.reading.findings import Frame
from wfdesigner.io.reading.numbers import decimal_marks, parse_number
from wfdesigner.io.reading.units import LENGTH, LENGTHS_M
from wfdesigner.io.reading.words import has_word, plain_words
from wfdesigner.io.tables.angles import parse_angle, split_position
from wfdesigner.io.tables.cell_matrix import Cell, cell_text, column_letter, is_figure
from wfdesigner.io.tables.headers import meaning_of
from wfdesigner.io.tables.source_table import SourceTable
from wfdesigner.model import InputError
from wfdesigner.wording import listed

_PAIRS = (("longitude", "latitude"), ("x", "y"))
_PART_WORDS = {"min|mins|minutes?": 60, "sec|secs|seconds?": 3600}
_NORTH_FIRST = r"\blat.*\b(lon|lng)"
_HEMISPHERES = {"N", "S", "E", "W"}


def take_coordinate_columns(table: SourceTable) -> list[str]:
    """The fields that hold the coordinates: east and north, or "position" alone."""
    given = [list(names) for names in (*_PAIRS, ("position",)) if table.columns.keys() & set(names)]
    offered = [list(names) for names in (*_PAIRS, ("position",)) if all(map(table.candidates, names))]
    halves = [list(names) for names in _PAIRS if any(map(table.candidates, names))]
    if not (given or offered or halves):
        _guess_columns(table)
        return ["x", "y"]
    # Degrees say where they are, so they go first unless the user has spoken of a grid.
    if table.subject.answer("units") or table.subject.answer("crs") not in (None, "EPSG:4326", "4326"):
        offered.sort(key=lambda names: names[0] != "x")
    offered.sort(key=lambda names: 0 if names == ["position"] else -_figure_count(table, table.candidates(names[0])[0]))
    names = (sorted(given, key=lambda names: not table.columns.keys() >= set(names)) + offered + halves)[0]
    others = {column for pair in offered for name in pair for column in table.candidates(name)}
    for name in names:
        # A register may have a column such as "Origin of X and Y" before the one with the figures.
        found = [column for column in table.candidates(name) if column in table.free_columns()]
        if found:
            table.columns[name] = next((column for column in found if _has_digits(table, column)), found[0])
    for name in names:
        table.require(name)
    table.also_read |= {column for name in names for column in _extra_parts(table, name)}
    others -= {column for name in names for column in (table.columns[name], *_extra_parts(table, name))}
    if others:
        used, unused = [table.columns[name] for name in names], sorted(others)
        table.subject.note(
            f"coordinates are read from {listed(map(table.column_title, used))}, "
            f"not from {listed(map(table.column_title, unused))}."
        )
    return names


def _figure_count(table: SourceTable, column: int) -> int:
    return sum(map(is_figure, table.values(column)))


def _has_digits(table: SourceTable, column: int) -> bool:
    return any(re.search(r"\d", cell_text(cell)) for cell in table.values(column))


def pair_by_values(table: SourceTable) -> tuple[int, int] | None:
    """The only two columns whose values look like a farm's grid coordinates, or like its degrees."""
    grid, degrees = [], []
    for column in table.figure_columns():
        texts = [cell_text(cell) for cell in table.values(column)]
        values = np.array([_rough_number(text) for text in texts])
        values = values[np.isfinite(values)]
        if len(set(values)) < 2:
            continue
        # Serial numbers are as large as grid coordinates, but lie closer together than turbines can.
        if 1e4 <= values.min() <= values.max() < 4e7 and 20 * (len(set(values)) - 1) <= np.ptp(values) < 2e5:
            grid.append(column)
        elif np.abs(values).max() <= 180 and np.ptp(values) < 2 and any(re.search(r"[.,]\d{3}", t) for t in texts):
            degrees.append(column)
    return next(((pair[0], pair[1]) for pair in (degrees, grid) if len(pair) == 2 and pair[1] == pair[0] + 1), None)


def _guess_columns(table: SourceTable) -> None:
    figures = [column for column in table.figure_columns() if column not in table.columns.values()]
    if len(figures) > 2 and _counts_up(table, figures[0]):
        table.columns.setdefault("id", figures.pop(0))
    if (len(figures) > 3 or any(table.headers.values())) and (pair := pair_by_values(table)):
        figures = list(pair)
    if not 2 <= len(figures) <= 3:
        raise table.column_question("x", "no header names the coordinates. Which column is x (east, or longitude)?")
    table.columns |= {"x": figures[0], "y": figures[1]}
    letters = listed(map(column_letter, figures[:2]))
    table.subject.note(f"no header names the coordinates, so they are read from columns {letters}.")


def _counts_up(table: SourceTable, column: int) -> bool:
    texts = [
        cell_text(table.matrix.cell(row, column)) for row in table.rows if is_figure(table.matrix.cell(row, column))
    ]
    if not all(re.fullmatch(r"\d{1,9}", text) for text in texts):
        return False
    steps = np.diff(sorted(map(int, texts)))
    return bool(len(steps) == 0 or (steps.min() > 0 and np.median(steps) <= 2))


def _extra_parts(table: SourceTable, name: str) -> dict[int, int]:
    """The columns after an angle's degrees that hold its minutes, seconds (by divisor) and hemisphere (0)."""
    parts: dict[int, int] = {}
    column = table.columns[name] + 1
    while name != "position" and column in table.headers and column not in table.columns.values():
        words = plain_words(table.headers[column])
        cells = {cell_text(table.matrix.cell(row, column)).upper() for row in table.sample_rows} - {""}
        divisors = [
            d for pattern, d in _PART_WORDS.items() if has_word(pattern, words) and not has_word("deg|degrees?", words)
        ]
        if name in _PAIRS[0] and cells and cells <= _HEMISPHERES:
            parts[column] = 0
        elif name in _PAIRS[0] and len(divisors) == 1:
            parts[column] = divisors[0]
        elif name in _PAIRS[0] and cells and len(parts) < 2 and _continues_angle(table, name, column):
            parts[column] = 60 ** (len(parts) + 1)
        else:
            break
        column += 1
    return parts


def _continues_angle(table: SourceTable, name: str, column: int) -> bool:
    """Whole degrees under one header that is merged over the next columns."""
    header = table.headers[table.columns[name]]
    whole = all(re.fullmatch(r"-?\d{0,3}°?", cell_text(table.cell(row, name))) for row in table.rows[:20])
    return whole and table.headers[column].rstrip("'\"′″ ") in ("", header.rstrip("° "))


def read_points(table: SourceTable, names: list[str], rows: list[int]) -> tuple[np.ndarray, Frame]:
    """East and north of each row, as far as the table tells which is which."""
    words = " ".join(table.header_words(name) for name in names)
    named = any(map(table.is_answered, names)) or any(
        meaning_of("site", table.headers[table.columns[name]]) for name in names
    )
    in_degrees = names[0] == "longitude" or has_word(r"deg|degrees?|lat\w*|dd", words)
    if any(re.search(r"(?i)d\.mm ?ss", table.headers[table.columns[name]]) for name in names):
        raise table.subject.error(
            "its angles have minutes and seconds after the decimal point. Write them as 52°24'02\" or in degrees."
        )
    unit = _stated_unit(table, names, rows)
    north_first = names == ["position"] and bool(re.search(_NORTH_FIRST, words))
    if names == ["position"]:
        named = has_word(r"lat\w*|lon\w*|wkt|geom\w*|x y|xy", words)
    extras = [_extra_parts(table, name) for name in names]
    points, lettered = np.empty((len(rows), 2)), False
    for index, row in enumerate(rows):
        if names == ["position"]:
            values = _position(table, row)[:: -1 if north_first else 1]
        else:
            values = [_coordinate(table, row, name, parts, unit) for name, parts in zip(names, extras, strict=True)]
        letters = [letter for _, letter in values]
        if all(letter in ("N", "S") for letter in letters) or all(letter in ("E", "W") for letter in letters):
            raise table.fault(row, names[-1], "has a hemisphere letter of the same axis as the other coordinate")
        if letters[0] in ("N", "S") or letters[1] in ("E", "W"):
            values.reverse()
            table.subject.note("the hemisphere letters, not the order of the columns, tell latitude from longitude.")
        in_degrees, lettered = in_degrees or any(letters), lettered or bool(set(letters) & _HEMISPHERES)
        points[index] = [value for value, _ in values]
    if not lettered:
        points *= [-1 if _counts_backwards(table, name) else 1 for name in names]
    crs, zone, datum_text = _stated_crs(table, names, rows, points)
    says_x_y = (
        names[0] == "x"
        and has_word("x", words)
        and not has_word(r"east\w*|e|rechtswert|hochwert|north\w*|[横纵东北]坐标", words)
    )
    around = [datum_text, *map(plain_words, table.headers.values())]
    mentions_feet = any(has_word("ft|feet|foot|ftus|usft|state ?plane", text) for text in around)
    in_degrees = in_degrees and unit is None
    return points, Frame(crs, unit, in_degrees, named or lettered, zone, datum_text, says_x_y, mentions_feet)


def rough_points(table: SourceTable, names: list[str], rows: list[int]) -> np.ndarray:
    """Quickly, and with NaN for what cannot be read: enough to pick a farm from a register."""
    if names == ["position"]:
        points = np.full((len(rows), 2), np.nan)
        for index, row in enumerate(rows):
            if halves := split_position(cell_text(table.cell(row, "position"))):
                points[index] = [_rough_number(half) for half in halves]
        return points[:, ::-1] if re.search(_NORTH_FIRST, table.header_words("position")) else points
    axes = []
    for name in names:
        cells = table.matrix.column(table.columns[name], rows)
        for extra in _extra_parts(table, name):
            pairs = zip(cells, table.matrix.column(extra, rows), strict=True)
            cells = [f"{cell_text(start)} {cell_text(part)}" for start, part in pairs]
        axes.append(np.array(list(map(_rough_number, cells))) * (-1 if _counts_backwards(table, name) else 1))
    return np.column_stack(axes)


def _rough_number(cell: Cell) -> float:
    if isinstance(cell, float):
        return cell
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        pass
    try:
        return parse_number(cell) if decimal_marks(cell) else (parse_angle(cell) or (np.nan,))[0]
    except InputError:
        return np.nan


def _counts_backwards(table: SourceTable, name: str) -> bool:
    """Under "Longitude (°W)" or "Latitude S", positive values lie west or south."""
    words, (backwards, forwards) = (
        table.header_words(name),
        ("w|west", "e|east") if name == "longitude" else ("s|south", "n|north"),
    )
    if name not in _PAIRS[0] or not has_word(backwards, words) or has_word(f"{forwards}|negative|d m s", words):
        return False
    if any(cell_text(table.cell(row, name)).startswith("-") for row in table.rows):
        return False
    table.subject.note(
        f"{table.column_title(table.columns[name])} counts {backwards[2:]}, so its values are made negative."
    )
    return True


def _stated_unit(table: SourceTable, names: list[str], rows: list[int]) -> str | None:
    stated = [
        LENGTH.unit_in(re.sub(r"\b(d m s|dd mm( ss)?|dd?d? m)\b", "", table.header_words(name)))
        or next((unit for row in rows[:20] if (unit := LENGTH.unit_in(table.affix(row, name)))), None)
        for name in names
    ]
    if len(set(stated) - {None}) > 1:
        raise table.subject.error(f"one coordinate is in {stated[0]} and the other in {stated[1]}. Use one unit.")
    in_caption = re.search(
        r"\b(?:coordinates|positions|units?)(?: are)?(?: in)? (\w+(?: \w+){0,2})", plain_words(table.caption)
    )
    from_caption = LENGTH.unit_in(in_caption[1]) if in_caption and names[0] == "x" else None
    return stated[0] or stated[-1] or from_caption


def _coordinate(table: SourceTable, row: int, name: str, parts: dict[int, int], unit: str | None) -> tuple[float, str]:
    """The value, and its hemisphere letter, or "°" for an angle without one, or ""."""
    text = table.text(row, name)
    extra = [(cell_text(table.matrix.cell(row, column)).strip("'\"′″"), part) for column, part in parts.items()]
    text = " ".join([text, *(value or ("0" if part else "") for value, part in extra)]).strip()
    if (parts or not decimal_marks(text)) and (angle := _angle(table, row, name, text)):
        return angle
    if parts and text != table.text(row, name):
        raise table.fault(row, name, f'and the cells after it, "{text}", are not an angle. Correct them')
    if name in _PAIRS[0] and re.fullmatch(r"-?\d{1,3}[.,]\d{3}", text):
        return parse_number(text.replace(",", ".")), ""  # no angle runs to thousands
    if grid := re.fullmatch(r"([\d., ]{5,}?) ?m? ?[EN]", text):  # 500968 mE
        return _plain(table, row, name, grid[1]), ""
    value = table.number(row, name, None, LENGTH) or 0
    own_unit = LENGTH.unit_in(plain_words(table.affix(row, name)))
    if abs(value) > 1e12:
        raise table.fault(row, name, "is too large for a coordinate. Correct it")
    return value / LENGTHS_M[unit] if own_unit and unit else value, ""


def _angle(table: SourceTable, row: int, name: str, text: str) -> tuple[float, str] | None:
    try:
        angle = parse_angle(text)
    except InputError as error:
        raise table.fault(row, name, str(error)) from None
    return (angle[0], angle[1] or "°") if angle else None


def _plain(table: SourceTable, row: int, name: str, text: str) -> float:
    try:
        return parse_number(text)
    except InputError:
        raise table.fault(row, name, "cannot be read as coordinates. Write them as plain numbers") from None


def _position(table: SourceTable, row: int) -> list[tuple[float, str]]:
    halves = split_position(table.text(row, "position"))
    if halves is None:
        raise table.fault(row, "position", "is not a pair of coordinates. Correct it")
    return [
        (not decimal_marks(half) and _angle(table, row, "position", half)) or (_plain(table, row, "position", half), "")
        for half in halves
    ]


def _stated_crs(
    table: SourceTable, names: list[str], rows: list[int], points: np.ndarray
) -> tuple[str | None, str | None, str]:
    """A CRS code, a UTM zone, and the text that may name a datum."""
    column = table.columns[names[0]]
    group = table.matrix.cell(min(table.rows, default=0) - 2, column) if table.headers[column] else ""
    texts = [
        " ".join(table.headers[table.columns[name]] for name in names),
        cell_text(group),
        table.caption,
        table.matrix.name,
    ]
    for name in ("crs", "utm_zone"):
        table.take(name)
        values = sorted({cell_text(table.cell(row, name)).upper() for row in rows} - {""})
        is_zone = all(re.fullmatch(r"(UTM ?)?\d\d? ?[A-Z]?", value) for value in values) and np.abs(points).max() > 1e5
        if values and (name == "crs" or is_zone):
            # Bands 32U and 32V are one grid.
            if len({re.sub(r"(?<=\d) ?[NP-RT-X]$", "", value) for value in values}) > 1:
                raise table.subject.error(f"its rows are in {listed(values)}. Give each CRS a sheet of its own.")
            texts.insert(0, f"UTM {values[0]}" if name == "utm_zone" else re.sub(r"^(?=\d+$)", "EPSG:", values[0]))
        else:
            table.columns.pop(name, None)
    for text in texts:
        if code := re.search(r"(?i)epsg\W{0,3}(?:code\W{0,3})?(\d{4,5})\b", text.replace("_", " ")):
            return f"EPSG:{code[1]}", None, ""
        zone = re.search(
            r"\b(?:utm|mga(?: ?(?:94|2020))?) ?(?:\w+ (?:\d+ )?(?=zon))?(?:zon[ea] ?|z ?)?"
            r"(\d\d?) ?(north|south|[c-x])?\b",
            plain_words(text),
        )
        if zone and 1 <= int(zone[1]) <= 60:
            # In "UTM 32 X" and "UTM32 (m)" the letter is no band.
            is_band = zone[2] and (zone[2] not in "xem" or re.search(rf"{zone[1]}{zone[2].upper()}", text))
            return None, zone[1] + (zone[2].upper() if is_band else ""), plain_words(" ".join(texts))
    return None, None, plain_words(" ".join(texts))
