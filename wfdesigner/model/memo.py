"""Remembering what was worked out from a record, for as long as that very record lives."""

import weakref
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from wfdesigner.model.base import Record

_Record = TypeVar("_Record", bound=Record)
_Value = TypeVar("_Value")


def once_per_record(work: Callable[[_Record], _Value]) -> Callable[[_Record], _Value]:
    """Records are frozen, and an edit keeps those that it does not touch. The value must not refer to its record.

    Unlike `cached_property`, this leaves the record as it is: its copies and pickles carry nothing stale.
    """
    known: dict[int, tuple[weakref.ref[_Record], _Value]] = {}

    @wraps(work)
    def remembered(record: _Record) -> _Value:
        key = id(record)
        if (found := known.get(key)) is None:
            found = known[key] = weakref.ref(record, lambda _: known.pop(key, None)), work(record)
        return found[1]

    return remembered
