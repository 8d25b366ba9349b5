"""Picking one farm from the features of a register."""

from collections.abc import Collection
from typing import TypeVar

import numpy as np
import shapely

from wfdesigner.io.gis.features import Feature
from wfdesigner.io.gis.shapes import attribute_table
from wfdesigner.io.reading.interview import Question, Subject
from wfdesigner.io.tables.farms import pick_farm
from wfdesigner.model.limits import MAX_TURBINES
from wfdesigner.wording import counted

_Key = TypeVar("_Key")
# Other features this near to the picked turbines belong to the farm. More keeps a distant substation, and more of
# the neighbours' too.
_REACH_M, _REACH_DEGREES = 3_000, 0.03


def one_farm(
    groups: dict[_Key, list[Feature]], of_turbines: Collection[_Key], subject: Subject
) -> dict[_Key, list[Feature]]:
    """The picked points of the groups that hold turbines, and what lies around them. All are in one CRS."""
    turbines = [feature for key in of_turbines for feature in groups[key]]
    if not turbines:
        return groups
    table = attribute_table(turbines, "site", "points", subject)
    points = shapely.get_coordinates([feature.geometry for feature in turbines])
    try:
        pick_farm(table, points, MAX_TURBINES)
    except Question:
        subject.interview.tables.append(table)
        raise
    if len(table.rows) == len(turbines):
        return groups
    picked, points = {id(turbines[row]) for row in table.rows}, points[table.rows]
    reach = _REACH_DEGREES if subject.interview.registers[table.subject.scope].in_degrees else _REACH_M
    around = shapely.box(*points.min(axis=0) - reach, *points.max(axis=0) + reach)
    kept, left_out = {}, 0
    for key, features in groups.items():
        if key in of_turbines:
            kept[key] = [feature for feature in features if id(feature) in picked]
        else:
            near = shapely.intersects(around, np.array([feature.geometry for feature in features]))
            kept[key] = [feature for feature, is_near in zip(features, near, strict=True) if is_near]
            left_out += len(features) - len(kept[key])
    if left_out:
        subject.note(f"left out, as they lie away from the picked turbines: {counted(left_out, 'other feature')}.")
    return {key: features for key, features in kept.items() if features}
