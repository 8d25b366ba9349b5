"""The prices and limits that the attributes of a road, or of a line to cross, give."""

import re
from functools import lru_cache
from typing import Any

from wfdesigner.io.reading.numbers import parse_number
from wfdesigner.io.reading.units import LENGTH, PRICE, currency_in, money_factor, money_scale_in
from wfdesigner.io.reading.words import has_word, plain_words
from wfdesigner.model import InputError

_PRICE = r"costs?|prices?|rate|preis|kosten|precio|coste|prix|cout"


@lru_cache(maxsize=2_000)
def field_of(key: str, role: str) -> tuple[str, float] | None:
    """The field that an attribute holds, and the factor to its unit. A shapefile cuts names to ten letters."""
    words = plain_words(key)
    is_money = has_word(_PRICE, words) or currency_in(key) is not None
    per_length, scale = PRICE.unit_in(words), money_factor(money_scale_in(words))
    if role == "road":
        # A bare "cost" is as often that of building the road, or a route planner's time.
        if (is_money and (per_length or has_word("trench", words))) or re.fullmatch("trench (cos|pri)", words):
            return "trench_cost_per_m", scale * (PRICE.factor(per_length) if per_length else 1)
    elif (is_money and not per_length) or re.fullmatch("crossing [cp]", words):
        return "crossing_cost", scale
    elif re.fullmatch(r"((min|minimum|least|cross|crossing) )*(angle?|winkel)( deg\w*| d)?", words):
        return "min_angle_deg", 1
    elif has_word(r"stand ?off|set ?back|buffer|clearance|abstand", words):
        return "standoff_m", LENGTH.factor(LENGTH.unit_in(words) or "m")
    return None


def role_by_fields(properties: dict[str, Any]) -> str | None:
    """As wfdesigner's own exports have them."""
    keys = {plain_words(key)[:9] for key, value in properties.items() if value not in (None, "")}
    return "road" if "trench co" in keys else "crossing" if keys & {"min angle", "standoff "} else None


def line_fields(properties: dict[str, Any], role: str, place: str) -> tuple[dict[str, float], set[str]]:
    """With the attributes that gave them."""
    fields, keys = dict[str, float](), set[str]()
    for key, value in properties.items():
        if (found := field_of(key, role)) and found[0] not in fields and value is not None and str(value).strip():
            try:
                fields[found[0]] = parse_number(str(value).strip().removesuffix("°")) * found[1]
            except InputError as error:
                raise InputError(f"{place}, {key}: {error}") from None
            keys.add(key)
    return fields, keys
