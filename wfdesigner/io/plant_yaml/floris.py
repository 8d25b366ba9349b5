"""A FLORIS input file of versions 2 to 4, and other files that list their turbines' x and y in the same way."""

import re
from pathlib import Path

import numpy as np

from wfdesigner.io.reading.findings import Findings, Frame, Shape
from wfdesigner.io.reading.plain_yaml import Branch, Include
from wfdesigner.model import limits

# The way to the lists, and their names.
_LAYOUTS = (
    (("farm",), "layout_x", "layout_y"),
    (("farm", "properties"), "layout_x", "layout_y"),  # FLORIS 2
    ((), "layout_x", "layout_y"),
    (("definitions", "position", "items"), "xc", "yc"),  # the case studies of IEA Wind Task 37
)
# As in FLORIS's own library: nrel_5MW, iea_15MW. A p may stand for the decimal point.
_RATING_IN_NAME = re.compile(r"(?<![\d.])(\d{1,2}(?:[.p]\d+)?)[ _-]?MW", re.IGNORECASE)
# Before version 4, the table held power coefficients, which are below 1, in place of kilowatts.
_RATINGS_KW = (10, 50_000)


def has_layout_lists(root: Branch) -> bool:
    return _layout(root) is not None


def _layout(root: Branch) -> tuple[Branch, str, str] | None:
    for keys, x_name, y_name in _LAYOUTS:
        holder = root
        for key in keys:
            holder = holder[key]
        if x_name in holder.names:
            return holder, x_name, y_name
    return None


def read_layout_lists(root: Branch, folder: Path) -> Findings:
    layout = _layout(root)
    assert layout is not None
    farm, x_name, y_name = layout
    xs, ys = ([entry.number() for entry in farm[name].entries(limits.MAX_TURBINES)] for name in (x_name, y_name))
    if len(xs) != len(ys) or not xs:
        raise farm.fault(f"it has {len(xs)} values of {x_name} and {len(ys)} of {y_name}. Give both for each turbine.")
    types = farm["turbine_type"].entries(limits.MAX_TURBINES)
    if len(types) not in (0, 1, len(xs)):
        raise farm["turbine_type"].fault(f"it has {len(types)} types for {len(xs)} turbines. Give one, or one each.")
    by_name = {
        name: _named_rating_mw(name, farm, folder) for name in dict.fromkeys(kind.text for kind in types) if name
    }
    ratings = [by_name[kind.text] if kind.text else _defined_rating_mw(kind) for kind in types] or [None]
    shapes = [
        Shape(
            "turbine",
            [np.array([point])],
            f"{farm.place}, turbine {n + 1}",
            None,
            {"power_mw": ratings[n % len(ratings)]},
        )
        for n, point in enumerate(zip(xs, ys, strict=True))
    ]
    return Findings(root.subject, Frame(unit="m"), shapes, name=root["name"].text or root["title"].text or None)


def _named_rating_mw(name: str, farm: Branch, folder: Path) -> float | None:
    """From the type's file in the library that the input names, or else from its name."""
    if library := farm["turbine_library_path"].text:
        turbine = farm.including(Include(folder, f"{library}/{name.removesuffix('.yaml')}.yaml"), "turbine_type")
        if power_mw := _tabled_rating_mw(turbine):
            return power_mw
    return _rating_in_name_mw(name, farm)


def _defined_rating_mw(turbine: Branch) -> float | None:
    return _tabled_rating_mw(turbine) or _rating_in_name_mw(turbine["turbine_type"].text, turbine)


def _tabled_rating_mw(turbine: Branch) -> float | None:
    top_kw = max((entry.number() for entry in turbine["power_thrust_table"]["power"].entries()), default=0)
    return top_kw / 1e3 if _RATINGS_KW[0] <= top_kw <= _RATINGS_KW[1] else None


def _rating_in_name_mw(name: str, branch: Branch) -> float | None:
    match = _RATING_IN_NAME.search(name)
    if power_mw := match and float(match[1].lower().replace("p", ".")):
        branch.subject.note(f'turbines of type "{name[:40]}" are rated {power_mw:g} MW, going by that name.')
    return power_mw or None
