"""Names for new things."""

from collections.abc import Iterable, Iterator
from itertools import count


def numbered_names(prefix: str, taken: Iterable[str]) -> Iterator[str]:
    """T8, T9 and so on, after the highest number in use."""
    endings = (name.removeprefix(prefix) for name in taken if name.startswith(prefix))
    highest = max((int(ending) for ending in endings if ending.isdecimal() and len(ending) < 10), default=0)
    return (f"{prefix}{number}" for number in count(highest + 1))
