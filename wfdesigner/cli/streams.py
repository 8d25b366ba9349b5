"""Standard output and error that cannot end a command, whoever stops reading them."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

# What writing to a pipe without a reader gives: the first on POSIX, the second on Windows.
_NO_READER = (errno.EPIPE, errno.EINVAL)


class ForgivingStream:
    """After its first failure, it drops whatever is written."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._failure: OSError | None = None

    @property
    def is_lost(self) -> bool:
        """Whether text was dropped that somebody still wanted, as on a full disk."""
        return self._failure is not None and self._failure.errno not in _NO_READER

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            if self._failure is None:
                self._stream.write(text)
                self._stream.flush()
        except OSError as error:
            self._failure = error
            # Python would otherwise fail on what is still buffered when it exits, and change the exit code.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())
        return len(text)

    def flush(self) -> None:
        self.write("")


@contextmanager
def forgiving_streams() -> Iterator[ForgivingStream | None]:
    """Yields standard output."""
    before = sys.stdout, sys.stderr
    for stream in before:
        # A Windows console or pipe may lack the letters of a name or a message.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # A program without a console has None for both.
    output, errors = (None if stream is None else ForgivingStream(stream) for stream in before)
    sys.stdout, sys.stderr = output, errors
    try:
        yield output
    finally:
        sys.stdout, sys.stderr = before
