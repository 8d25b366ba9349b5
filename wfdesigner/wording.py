"""Small pieces of English for messages."""

from collections.abc import Iterable

_MOST_NAMES = 6


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}{'es' if noun.endswith('ch') else 's'}"


def listed(names: Iterable[str]) -> str:
    """ "A", "A and B", "A, B and C"; a long list is cut short."""
    shown = list(names)
    if len(shown) > _MOST_NAMES:
        shown[_MOST_NAMES - 1 :] = [f"{len(shown) - _MOST_NAMES + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
