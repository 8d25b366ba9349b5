"""Checking ESRI's and Surfer's text grids. GDAL reads a word as zero, and shifts every height after a missing one."""

import re
from pathlib import Path
from typing import BinaryIO

import numpy as np

from wfdesigner.io.reading.decoding import marked_encoding
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.source import read_bytes

_HEADER = re.compile(rb"dsaa(\s+\S+){8}|(\s*(ncols|nrows|[xy]ll\w+|cellsize|d[xy]|nodata_value)\s+\S+)+")
_NUMBERS = re.compile(rb"\s*+(?:[-+]?+(?:\d++\.?+\d*+|\.\d++|nan)(?:e[-+]?\d++)?+(?:[\s\x1a]++|\Z))*+")
_CHUNK_BYTES = 2**23


def as_plain_text(path: Path) -> Path | bytes:
    """The file itself, or its text without a byte-order mark, stray spaces and decimal commas."""
    with path.open("rb") as file:
        start = file.read(_CHUNK_BYTES)
    encoding = marked_encoding(start)
    if re.match(rb"DSAA[\r\n]|[NnXxYyCc]", start) and b"\0" not in start and b"," not in start:
        return path
    text = read_bytes(path).decode(encoding or "utf-8", "replace").lstrip("\ufeff \t\r\n")
    text = re.sub("^DSAA[ \t]+", "DSAA\n", text)
    return (text if "." in text else text.replace(",", ".")).encode()


def check_heights(file: BinaryIO, expected: int, subject: Subject) -> None:
    count, line, is_first = 0, 1, True
    while chunk := (file.read(_CHUNK_BYTES) + file.readline(_CHUNK_BYTES)).lower():
        if is_first and (header := _HEADER.match(chunk)):
            chunk, line = chunk[header.end() :], line + header[0].count(b"\n")
        is_first, numbers = False, _NUMBERS.match(chunk)
        if numbers and (end := numbers.end()) < len(chunk):
            word, line = chunk[end : end + 20].split()[0].decode(errors="replace"), line + chunk.count(b"\n", 0, end)
            raise subject.error(f'line {line:,} has "{word}" in place of a height. Correct it, or export it again.')
        is_written = np.frombuffer(b" " + chunk, np.uint8) > ord(" ")
        count += int(np.count_nonzero(is_written[1:] > is_written[:-1]))
        line += chunk.count(b"\n")
    if count != expected:
        raise subject.error(f"it has {count:,} heights, and its header promises {expected:,}. Export it again.")
