"""Latitudes and longitudes in degrees, minutes and seconds."""

import re

from wfdesigner.io.reading.numbers import tidy
from wfdesigner.model import InputError

_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWO])? ?([+-])? ?{_PART}(?:(?: ?[°d:-] ?| ){_PART}(?:(?: ?['m:-] ?| ){_PART} ?\"?| ?')?| ?°)? ?([NSEWO])?"
)
# Without separators, as on sea charts: 522402.2N, 00056.83W.
_PACKED = re.compile(r"(?:(\d\d)(\d\d)(\d\d)?([.,]\d+)? ?([NS])|(\d{3})(\d\d)(\d\d)?([.,]\d+)? ?([EW]))")
_MARKS = str.maketrans(dict.fromkeys("º˚*", "°") | dict.fromkeys("′‘`", "'") | dict.fromkeys("″“”", '"'))
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W", "DEG": "°", "''": '"'}


def parse_angle(text: str) -> tuple[float, str] | None:
    """Signed degrees, and the hemisphere letter or ""; None if the text has not the form of an angle."""
    text = _with_lost_marks(text.replace("Â°", "°").replace("Âº", "°"))
    text = tidy(text.replace("´", "'").translate(_MARKS)).upper()
    for word, sign in _WORDS.items():
        text = text.replace(word, sign)
    # In 52d24m02s the last letter is seconds, not south.
    text = re.sub(r"(M ?[\d.,]+)S", r'\1"', text).replace("D", "d").replace("M", "m")
    if packed := _PACKED.fullmatch(text):
        *parts, letter = (part for part in packed.groups() if part)
        text = re.sub(r" (?=[.,])", "", " ".join(parts)) + letter
    match = _ANGLE.fullmatch(text)
    if not match or (match[1] and match[6]):
        return None
    parts = [part.replace(",", ".") for part in match.groups()[2:5] if part]
    letter = match[1] or match[6] or ""
    if any("." in part for part in parts[:-1]) or any(len(part.split(".")[0]) > 2 for part in parts[1:]):
        return None
    if any(float(part) > 60 for part in parts[1:]):
        raise InputError("has more than 60 minutes or seconds")
    if letter == "O":
        raise InputError("has the letter O, which is east in German and west in French or Spanish. Use E or W")
    if match[2] == "-" and letter in ("N", "E"):
        raise InputError(f"has both a minus sign and {letter}. Remove one")
    degrees = sum(float(part) / 60**place for place, part in enumerate(parts))
    return -degrees if match[2] == "-" or letter in ("S", "W") else degrees, letter


def _with_lost_marks(text: str) -> str:
    """Another code page turns °, ′ and ″ into question marks, or the degree sign into a stray letter."""
    if not re.search(r"\d[.,]\d|[NSEW]|\d\D+\d", text):
        return text  # "50?" is a doubt
    text = re.sub(r"^(\D{0,3}\d{1,3}(?:[.,]\d+)?) ?(?:[?\ufffd]{1,2}|[ø¡∞░])", r"\1°", text)
    for mark in "'\"" if "°" in text else "":
        if mark not in text:
            text = re.sub(r"(?<=\d)[?\ufffd]+", mark, text, count=1)
    return text


def split_position(text: str) -> tuple[str, str] | None:
    """The two halves of "52.4, -0.9", "52°24'N 0°56'W" or "POINT (1 2)"."""
    text = re.sub(r"(?i)^point ?z?", "", tidy(text)).strip("()[] ")
    for gap in (r" ?[;/] ?", r", ", r"(?<=[\d'\"°″′ ][NSEW]) ?(?=[-\d])", r" (?=[NSEW] ?\d)", r" ", r","):
        parts = re.split(gap, text)
        if len(parts) == 2 or (len(parts) == 3 and gap in (", ", ",", " ") and "." in parts[0]):
            return parts[0], parts[1]
    return None
