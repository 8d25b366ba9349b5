"""From a UTM zone as people write it to a CRS."""

import re

from wfdesigner.io.crs import checked_crs, crs_title
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.words import has_word
from wfdesigner.model import InputError

# The northings of latitude band S, 32° to 40° north.
_BAND_S_M = (3_530_000, 4_440_000)
_HEMISPHERES = {"north": "Northern", "south": "Southern"}
_DATUMS = {
    r"etrs ?(19)?89|euref ?89": "ETRS89 / UTM zone {zone}{half}",
    r"ed ?(19)?50": "ED50 / UTM zone {zone}{half}",
    r"nad ?(19)?83": "NAD83 / UTM zone {zone}{half}",
    r"nad ?(19)?27": "NAD27 / UTM zone {zone}{half}",
    r"sirgas ?(2000)?": "SIRGAS 2000 / UTM zone {zone}{half}",
    r"[gm][dg]a ?2020": "GDA2020 / MGA zone {zone}",
    r"gda ?94|mga ?(94)?": "GDA94 / MGA zone {zone}",
    r"wgs ?(19)?84": "WGS 84 / UTM zone {zone}{half}",
}


def zone_in_answer(answer: str) -> str | None:
    """ "33S" from "UTM 33S" or "utm zone 33 s"."""
    match = re.fullmatch(r"UTM ?(?:ZONE ?)?(\d\d?) ?(NORTH|SOUTH|[C-X])?", answer.strip().upper())
    return match[1] + (match[2] or "") if match else None


def crs_of_zone(written: str, datum_words: str, northing: float, subject: Subject) -> str:
    """An "S" may be the southern hemisphere, or a latitude band in the northern one."""
    letter = written.lstrip("0123456789")
    zone = int(written.removesuffix(letter))
    datum = next((name for pattern, name in _DATUMS.items() if has_word(pattern, datum_words)), None)
    if datum and "MGA" in datum:
        half = "south"
    elif not letter and datum and datum.startswith(("ETRS", "ED50", "NAD")):
        half = "north"
    elif not letter:
        half = subject.ask("hemisphere", "Hemisphere", f"UTM zone {zone} has no hemisphere. Which is it?", _HEMISPHERES)
    elif letter == "S" and _BAND_S_M[0] <= northing <= _BAND_S_M[1]:
        text = f'the "S" of UTM zone {written} may mean south, or band S at 32° to 40° north. Which hemisphere is it?'
        half = subject.ask("hemisphere", "Hemisphere", text, _HEMISPHERES)
    else:
        default = "south" if letter in ("S", "SOUTH") or letter < "N" else "north"
        half = subject.choose("hemisphere", "Hemisphere", default, _HEMISPHERES)
    name = (datum or "WGS 84 / UTM zone {zone}{half}").format(zone=zone, half=half[0].upper())
    try:
        crs = checked_crs(name)
    except InputError:
        raise subject.question("crs", "CRS", f'there is no CRS "{name}". Which is it in?', {}) from None
    remark = "" if datum else " No datum is named."
    remark += (
        " Its northings do not fit band S, so the S means south."
        if letter == "S" and not _BAND_S_M[0] <= northing <= _BAND_S_M[1]
        else ""
    )
    subject.note(f"UTM zone {written} is read as {crs_title(crs)}.{remark}")
    return crs
