"""Text inside an xlsx file, where _xHHHH_ stands for the character with that code (ST_Xstring in ECMA-376)."""

import re

_UNWRITABLE = r"\x00-\x08\x0b-\x1f\ufffe\uffff"
# What XML cannot hold, and each underscore that would start an escape, even one that the next escape completes.
NEEDS_ESCAPE = re.compile(rf"[{_UNWRITABLE}]|_(?=x[0-9A-Fa-f]{{1,4}}[_{_UNWRITABLE}])")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def escaped(text: str) -> str:
    return NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    # The codes are UTF-16, so one character may take two.
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
