"""Keeping what is slow to work out for as long as its inputs stay the same."""

import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")
# More would spare a rebuild after several steps of undo, but a surveyed site takes hundreds of megabytes each time.
_KEPT = 2


class Recent(Generic[_Value]):
    """The last few values, found by equal keys. Keys are compared and not hashed, which is far quicker for large
    records that are mostly the same objects.
    """

    def __init__(self) -> None:
        self._entries: list[tuple[Any, _Value]] = []
        # The window, its assessment and a solve may all ask at once. One builds, and the others wait for it.
        self._lock = threading.RLock()

    def get(self, key: object, build: Callable[[], _Value]) -> _Value:
        with self._lock:
            found = next((entry for entry in self._entries if entry[0] == key), None)
            value = found[1] if found else build()
            self._entries = [(key, value), *(entry for entry in self._entries if entry is not found)][:_KEPT]
            return value
