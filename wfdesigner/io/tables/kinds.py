"""Which rows are turbines, substations or junctions. What a row says of itself goes before any title."""

import re
from collections import Counter, defaultdict

from wfdesigner.io.reading.words import has_word, is_only_role, node_role_named, plain_words, roles_named
from wfdesigner.io.tables.cell_matrix import cell_text, is_figure
from wfdesigner.io.tables.ratings import has_turbine_ratings
from wfdesigner.io.tables.source_table import SourceTable
from wfdesigner.wording import listed

POINT_ROLES = {"turbine": "Turbines", "substation": "Substations", "junction": "Junctions", "ignore": "Leave out"}
# -1 is how the instances of Fischetti and Pisinger mark a substation.
_CODES = {"t": "turbine", "s": "substation", "j": "junction", "-1": "substation"}
_SUBSTATION_ID = re.compile(r"s[-_ ]?\d{0,2}", re.IGNORECASE)
_TURBINE_ID = re.compile(r"t|wt|we[ac]|\d", re.IGNORECASE)
_MODEL = re.compile(
    r"(?i)\b[a-z]{1,4}[- ]?\d{2,4}|\d[.,/-]\d|\d ?[mk]w|vestas|enercon|nordex|siemens|gamesa|senvion|repower|goldwind"
    r"|envision|mingyang|suzlon|acciona|haliade"
)
# "Layout with OSS" and "Site without substation" speak of something that is not every row.
_OF_A_PART = (
    r"with|without|w|wo|and|incl\w*|excl\w*|no|plus|mit|ohne|und|inkl|avec|sans|et|con|sin|com|sem|met|med|layout"
)
_TICKS = {"x", "yes", "y", "true", "ja", "1"}
_NO_TICKS = {"", "no", "n", "false", "nein", "0", "-"}
# A column with more different values than this is not one of kinds, whatever words it holds.
_MOST_KINDS = 6
# A longer list that only its file's or sheet's name calls substations is more likely the turbines of one.
_MOST_BY_TITLE = 20


def row_roles(table: SourceTable, rows: list[int]) -> dict[int, str]:
    roles = _marked_roles(table, rows)
    table.take("substation_id")
    for row in rows:
        if (name := table.label(row, "id")) and name == table.label(row, "substation_id"):
            roles.setdefault(row, "substation")
    unmarked = [row for row in rows if row not in roles]
    if not unmarked:
        return roles
    is_forced = table.subject.answer("rows") is not None
    named = {} if is_forced else _named_roles(table, unmarked, "substation" in roles.values())
    default = table.subject.choose("rows", "Rows are", _titled_role(table, rows, roles | named), POINT_ROLES)
    sections = dict.fromkeys(unmarked, default) if is_forced else _section_roles(table, set(rows), default)
    by_name = defaultdict[str, list[str]](list)
    for row in unmarked:
        roles[row] = named.get(row, sections[row])
        if roles[row] != sections[row]:
            by_name[roles[row]].append(table.label(row, "id"))
    for role, names in by_name.items():
        table.subject.note(f"{_verdict(role)}, going by their names: {listed(names)}.")
    _tell_of_odd_names(table, [row for row in unmarked if roles[row] == "turbine"])
    return {row: roles[row] for row in rows}


def _verdict(role: str) -> str:
    return "left out" if role == "ignore" else f"read as {role}s"


def _role_of(text: str) -> str | None:
    return _CODES.get(text.casefold()) or node_role_named(text) or ("ignore" if "ignore" in roles_named(text) else None)


def _marked_roles(table: SourceTable, rows: list[int]) -> dict[int, str]:
    """The roles that a column of kinds, ticks or markers gives."""
    if "kind" not in table.columns and not table.is_answered("kind"):
        _take_kind_column(table, rows)
    if "kind" not in table.columns:
        return {}
    kinds = {row: table.text(row, "kind") for row in rows}
    counts, column = Counter(filter(None, kinds.values())), table.columns["kind"]
    if table.header_words("kind").startswith("is "):
        return {row: "substation" if table.flag(row, "kind") else "turbine" for row in rows}
    if _holds_ticks(table, column, list(kinds.values())):
        return {row: "substation" if kind.casefold() in _TICKS else "turbine" for row, kind in kinds.items()}
    guesses = {kind: _role_of(kind) for kind in counts}
    if counts and all(map(is_figure, counts)):
        guesses[counts.most_common(1)[0][0]] = "turbine"
    elif column not in table.candidates("kind") and not table.is_answered("kind") and "turbine" not in guesses.values():
        guesses = {
            kind: role for kind, role in guesses.items() if is_only_role(kind) or _is_marker(kind)
        }  # the others are remarks
    roles = _settled(table, guesses)
    return {row: roles[kind] for row, kind in kinds.items() if kind in roles}


def _settled(table: SourceTable, guesses: dict[str, str | None]) -> dict[str, str]:
    roles, models = {}, []
    for kind, role in guesses.items():
        topic, label = f"role:{kind}", f'Rows marked "{kind[:30]}"'
        if role is None and not is_figure(kind) and _MODEL.search(kind) and table.subject.answer(topic) is None:
            models.append(f'"{kind[:30]}"')
        elif role is None and "turbine" in guesses.values():
            text = f'{table.column_title(table.columns["kind"])} marks some rows "{kind[:40]}". What are they?'
            roles[kind] = table.subject.ask(topic, label, text, POINT_ROLES)
        else:
            roles[kind] = table.subject.choose(topic, label, role or "turbine", POINT_ROLES)
            if role is None or roles[kind] == "ignore" or (is_figure(kind) and roles[kind] != "turbine"):
                table.subject.note(f"r{label[1:]} are {_verdict(roles[kind])}.")
    if models:
        table.subject.note(f"read as models of turbine: {listed(models)}.")
    return roles


def _take_kind_column(table: SourceTable, rows: list[int]) -> None:
    """By its header or, under any other or none, by what it holds. A "type" may also be the turbines' model."""
    named, codes = table.candidates("kind"), []
    for column in [*named, *table.free_columns()]:
        texts = [cell_text(cell) for cell in table.matrix.column(column, rows)]
        values = set(texts) - {""}
        if column in named:
            is_kind = node_role_named(table.headers[column]) == "substation" or any(map(_role_of, values))
        else:
            is_kind = _holds_kinds(table, column, texts) or _holds_ticks(table, column, texts)
        if is_kind:
            table.columns["kind"] = column
            return
        if (column in named or not table.headers[column]) and _holds_codes(texts):
            codes.append(table.column_title(column))
    if codes:
        table.subject.note(f'{codes[0]} may give the kind of each row. If it does, choose it as the column "Kind".')


def _holds_kinds(table: SourceTable, column: int, texts: list[str]) -> bool:
    values = set(texts) - {""}
    if len(values) <= _MOST_KINDS and {"turbine", "substation"} <= {_role_of(v) for v in values if len(v) > 1}:
        return True
    for substation, turbine in (("-1", "1"), ("S", "T")):
        if not table.headers[column] and values == {substation, turbine}:
            return texts.count(substation) <= texts.count(turbine)
    # A few rows have a marker. Under "Substation" or "Connected to" it says where a turbine's cable goes.
    marked = [text for text in texts if _is_marker(text)]
    words = plain_words(table.headers[column])
    is_destination = node_role_named(words) or has_word(r"to|from|parent|connect\w*|feed\w*|string|near\w*", words)
    return 0 < len(marked) <= len(texts) / 2 and not is_destination


def _is_marker(text: str) -> bool:
    """ "OSS" and "Substation North" are, but not "Next to the substation" or "OSS cable"."""
    if node_role_named(text) not in ("substation", "junction") or len(roles_named(text)) > 1:
        return False
    words = plain_words(text).split()
    is_remark = has_word(r"side|near\w*|close|adjacent|road|access|view|link|string|connect\w*", " ".join(words))
    return is_only_role(text) or (len(words) == 2 and is_only_role(words[0]) and not is_remark)


def _holds_ticks(table: SourceTable, column: int, texts: list[str]) -> bool:
    """A few ticks under "Substation". Many ones among zeros may be the number of each turbine's substation."""
    header, ticks = table.headers[column], [text for text in texts if text.casefold() not in _NO_TICKS]
    if not (is_only_role(header) and node_role_named(header) == "substation" and ticks):
        return False
    is_few = len(ticks) <= max(1, len(texts) / (10 if "1" in ticks else 2)) and len(ticks) < len(texts)
    return is_few and all(text.casefold() in _TICKS for text in ticks)


def _holds_codes(texts: list[str]) -> bool:
    return 2 <= len(set(texts)) <= 3 and all(re.fullmatch(r"-?\d", text) for text in texts)


def _named_roles(table: SourceTable, rows: list[int], has_substation: bool) -> dict[int, str]:
    return roles_by_name({row: table.label(row, "id") for row in rows}, has_substation)


def roles_by_name(names: dict[int, str], has_substation: bool) -> dict[int, str]:
    roles = {row: role for row, name in names.items() if (role := _role_by_name(name))}
    # S1 among T1, T2 is a substation; among N1, N2, or with many others, it is in the south row.
    lettered = {row: "substation" for row, name in names.items() if _SUBSTATION_ID.fullmatch(name)}
    others = [name for row, name in names.items() if row not in lettered]
    if not has_substation and "substation" not in roles.values() and others and all(map(_TURBINE_ID.match, others)):
        roles |= lettered
    return roles


def _role_by_name(name: str) -> str | None:
    return "ignore" if re.search(r"(?i)met[ _-]?mast|lidar|测风塔", name) else node_role_named(name)


def _titled_role(table: SourceTable, rows: list[int], told: dict[int, str]) -> str:
    """What the rows that do not tell are, by the ids' header, a title, or the name of the sheet or the file."""
    titles = {
        "the header": table.headers.get(table.columns.get("id", -1), ""),
        "the title": table.caption.rpartition("\n")[2],
        "the sheet's name": table.matrix.name,
        "the file's name": table.subject.path[0].rpartition(".")[0],
    }
    source, title = next(((source, title) for source, title in titles.items() if node_role_named(title)), ("", ""))
    role = node_role_named(title) or "turbine"
    unmarked = [row for row in rows if row not in told]
    names = [table.label(row, "id") for row in unmarked]
    if role == "turbine" or source == "the header" or not names:
        return role
    alike = sum(other == role for other in told.values())
    is_rated = not is_only_role(title) and has_turbine_ratings(table, unmarked)
    if (alike and "kind" in table.columns) or is_rated or is_outvoted(title, names, alike):
        return "turbine"
    if table.subject.answer("rows") is None:
        table.subject.note(f"its rows are read as {role}s, going by {source}.")
    return role


def is_outvoted(title: str, names: list[str], alike: int) -> bool:
    """Whether points with these names are turbines, against their title. `alike` others say they are what it says."""
    series = [name for name in names if re.search(r"\d", name) and not _SUBSTATION_ID.fullmatch(name)]
    return (
        (has_word(_OF_A_PART, plain_words(title)) and not is_only_role(plain_words(title).replace("layout", "")))
        or 0 < alike <= len(series)
        or all(map(is_turbine_number, names))
        or (len(names) > _MOST_BY_TITLE and not is_only_role(title))
    )


def is_turbine_number(name: str) -> bool:
    return bool(re.match(r"(?i)(t|wtg?|we[ac])\W?\d", name))


def _section_roles(table: SourceTable, records: set[int], default: str) -> dict[int, str]:
    """A short title among the rows, such as "Substations", holds for those below it."""
    roles, role = {}, default
    for row in table.rows:
        if row in records:
            roles[row] = role
            continue
        cells = {cell_text(table.matrix.cell(row, column)) for column in table.headers} - {""}
        if len(cells) == 1 and len((title := cells.pop()).split()) <= 3:
            role = node_role_named(title) or role
    return roles


def _tell_of_odd_names(table: SourceTable, turbines: list[int]) -> None:
    """A mast, a building or a substation may stand among WTG1, WTG2 and so on, with only its name to tell."""
    stems = {name: re.sub(r"[\W_]*\d.*", "", name).casefold() for name in (table.label(row, "id") for row in turbines)}
    for usual, count in Counter(stems.values()).most_common(1):
        odd = [name for name, stem in stems.items() if name and stem != usual]
        if odd and (count >= 4 * len(odd) or node_role_named(usual) == "turbine"):
            table.subject.note(f"read as turbines, though named unlike the others: {listed(odd)}.")
