"""Keeping what was parsed from a large file, so that the dialog's next answer need not wait for it again."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, cast

from wfdesigner.io.reading.interview import Interview, Subject

_Parsed = TypeVar("_Parsed")
# A smaller file is parsed again at once, which also shows changes to the other parts of a shapefile.
_LEAST_BYTES, _LEAST_ITEMS = 500_000, 5_000


@dataclass(frozen=True)
class _Parse:
    result: Any
    # The answers that it depended on, with None for those not given, and its notes and settings.
    answers: dict[str, str | None]
    record: Interview


def remembered(subject: Subject, content: bytes, parse: Callable[[bytes, Subject], _Parsed]) -> _Parsed:
    """A Subject inside the result may belong to an earlier run."""
    interview = subject.interview
    if len(content) < _LEAST_BYTES:
        return parse(content, subject)
    key = subject.scope, hash(content), parse.__code__
    known = cast(_Parse | None, interview.memory.get(key))
    if known is None or any(interview.answers.get(topic) != value for topic, value in known.answers.items()):
        record = Interview(interview.answers)
        try:
            result = parse(content, Subject(record, subject.path, subject.title))
        finally:
            _replay(record, interview)
        interview.memory[key] = _Parse(
            result, {topic: interview.answers.get(topic) for topic in record.consulted}, record
        )
        return result
    _replay(known.record, interview)
    return cast(_Parsed, known.result)


def derived(subject: Subject, items: Sequence[object], topic: str, derive: Callable[[], _Parsed]) -> _Parsed:
    """What follows from these very items of a remembered file, and from no answer."""
    if len(items) < _LEAST_ITEMS:
        return derive()
    key, memory = (subject.scope, topic, id(items[0])), subject.interview.memory
    earlier, result = cast(tuple[Sequence[object], _Parsed], memory.get(key, ((), None)))
    if len(earlier) != len(items) or not all(map(operator.is_, earlier, items)):
        memory[key] = items, (result := derive())
    return result


def _replay(record: Interview, interview: Interview) -> None:
    interview.notes += [note for note in record.notes if note not in interview.notes]
    interview.settings |= record.settings
    interview.consulted |= record.consulted
