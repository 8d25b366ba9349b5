"""The one exception that users are meant to read, and the wording of validation failures."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

MOST_FAULTS_SHOWN = 8


class InputError(ValueError):
    """Bad input. The message names the file, row or object at fault, and the cure."""


def explain(error: ValidationError, data: Any, subject: str = "") -> str:
    """Word a validation failure for an engineer, naming objects by their id and not by their index."""
    faults = error.errors(include_url=False)
    # A list whose entries failed is also reported as too short, which would mislead.
    faults = [
        fault
        for fault in faults
        if fault["type"] != "too_short"
        or not any(other is not fault and other["loc"][: len(fault["loc"])] == fault["loc"] for other in faults)
    ]
    lines = []
    for fault in faults[:MOST_FAULTS_SHOWN]:
        place = " ".join(filter(None, [subject, _place(fault["loc"], data)]))
        lines.append(f"{place}: {_reason(fault)}" if place else _reason(fault))
    if len(faults) > MOST_FAULTS_SHOWN:
        lines.append(f"and {len(faults) - MOST_FAULTS_SHOWN} more")
    return "\n".join(lines)


def _place(location: Sequence[int | str], data: Any) -> str:
    text = ""
    for step in location:
        if isinstance(step, int):
            data = data[step] if isinstance(data, list | tuple) and step < len(data) else None
            label = (data.get("id") or data.get("name")) if isinstance(data, Mapping) else None
            text += f"[{label}]" if isinstance(label, str) else f"[entry {step + 1}]"
        else:
            data = data.get(step) if isinstance(data, Mapping) else None
            text += f".{step}" if text else step
    return text


def _reason(fault: Mapping[str, Any]) -> str:
    match fault["type"]:
        case "missing":
            return "needs a value"
        case "extra_forbidden":
            return "is not a field that this version knows; correct its spelling or remove it"
        case "value_error":
            return str(fault["ctx"]["error"])
        case "too_long":
            return f"has more than the {fault['ctx']['max_length']:,} entries supported; remove some"
        case "too_short":
            return f"needs at least {fault['ctx']['min_length']} entries"
        case "tuple_type":
            return "must be a list"
        case "model_type":
            return "must be an object with named fields"
        case "string_too_short":
            return "must not be empty"
    wanted = str(fault["msg"]).replace("Input should", "must").replace("String should", "must").split(", unable")[0]
    given = fault["input"]
    return f"{wanted}, not {repr(given)[:40]}" if isinstance(given, str | int | float) else wanted
