"""Settling the CRS, unit and axis order of a file's coordinates, and asking wherever they do not add up."""

import re
from dataclasses import dataclass, replace

import numpy as np

from wfdesigner.geometry.projection import is_geographic, metres_per_unit, parse_crs
from wfdesigner.io.conversion import Conversion
from wfdesigner.io.crs import WGS84, checked_crs, crs_title
from wfdesigner.io.importing import plausibility as plausible
from wfdesigner.io.importing.utm import crs_of_zone, zone_in_answer
from wfdesigner.io.reading.findings import Frame
from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.units import LENGTH_TITLES, LENGTHS_M
from wfdesigner.io.reading.words import has_word
from wfdesigner.model import InputError, Point

UNITS = {unit: title[0].upper() + title[1:] for unit, title in LENGTH_TITLES.items()} | {"deg": "Degrees"}
AXES = {"keep": "As read: east, then north", "swap": "Swapped"}
# The answer for coordinates that are in no CRS.
LOCAL = "local"
_OLD_DATUMS = {r"ed ?(19)?50": "EPSG:4230", r"nad ?(19)?27": "EPSG:4267", r"osgb ?(19)?36": "EPSG:4277"}


@dataclass(frozen=True)
class Placement:
    """How a file's numbers become coordinates in `crs`."""

    crs: str | None
    scale: float = 1
    swapped: bool = False
    # What a zone number written in front adds to each easting.
    east_prefix: float = 0

    def apply(self, points: np.ndarray) -> np.ndarray:
        return (points[:, ::-1] if self.swapped else points) * self.scale - (self.east_prefix, 0)


@dataclass(frozen=True)
class Survey:
    """The coordinates of one file that share a frame."""

    subject: Subject
    frame: Frame
    points: np.ndarray
    turbines: np.ndarray
    # The longitude and latitude of the site that they are to join, if it has them.
    near: Point | None = None


def answered_crs(subject: Subject, answer: str, northing: float, topic: str = "crs") -> str | None:
    if answer.strip().casefold() == LOCAL:
        return None
    if zone := zone_in_answer(answer):
        return crs_of_zone(zone, "", northing, subject)
    try:
        return checked_crs(answer)
    except InputError as error:
        raise subject.question(topic, "CRS", str(error), {}) from None


def place(survey: Survey) -> Placement:
    subject, frame = survey.subject, survey.frame
    crs = _crs(survey)
    if crs and crs.startswith("+") and Conversion.at(None, crs, WGS84).lacks_shift:
        subject.note(
            "its CRS has no EPSG code and no known datum shift. Lengths are right, but positions converted to or "
            "from another CRS, as in KML, may be off by hundreds of metres."
        )
    if _is_in_degrees(survey, crs):
        if not is_geographic(crs):
            old = [code for pattern, code in _OLD_DATUMS.items() if has_word(pattern, frame.datum_text)]
            crs = old[0] if old else WGS84
            names_another = has_word("datum", frame.datum_text) and not has_word(r"wgs ?(19)?84", frame.datum_text)
            if old or names_another or not frame.says_degrees:
                subject.note(f"its coordinates are read as degrees in {crs_title(crs)}.")
        subject.show("crs", "CRS", crs, {})
        subject.show("units", "Coordinates in", "deg", UNITS)
        return Placement(crs, 1, _degrees_swapped(survey))
    if is_geographic(crs):
        if subject.answer("crs", general=False) is not None:
            raise subject.question(
                "crs", "CRS", f"{crs} is in degrees, and its coordinates are not. Which CRS are they in?", {}
            )
        crs = None if (given := subject.answer("crs")) is None else answered_crs(subject, given, _northing(survey))
        crs = None if is_geographic(crs) else crs
    subject.show("crs", "CRS", crs or LOCAL, {})
    scale = LENGTHS_M[_length_unit(survey, crs)] / metres_per_unit(crs)
    # "Feet" means whichever foot the CRS uses.
    placement = Placement(crs, 1 if abs(scale - 1) < 1e-4 else scale)
    placement = replace(placement, east_prefix=_east_prefix(survey, placement))
    return replace(placement, swapped=_lengths_swapped(survey, placement))


def _east_prefix(survey: Survey, placement: Placement) -> float:
    """German surveys write the UTM zone in front of the easting: 32512345."""
    # A CRS that has the number in its own eastings names its zone "32N WITH PREFIX".
    zone = re.fullmatch(r"(\d\d)[NS]", parse_crs(placement.crs).utm_zone or "") if placement.crs else None
    if zone is None or plausible.middle(placement.apply(survey.points))[0] // 1e6 != int(zone[1]):
        return 0
    survey.subject.note(f"the {zone[1]} in front of its eastings is read as the UTM zone.")
    return int(zone[1]) * 1e6


def _northing(survey: Survey) -> float:
    return float(plausible.middle(survey.points).max())


def _crs(survey: Survey) -> str | None:
    """An answer for this file, else what it states, else an answer for all files."""
    subject, frame = survey.subject, survey.frame
    answer = subject.answer("crs", general=not (frame.crs or frame.utm_zone))
    if answer is not None:
        return answered_crs(subject, answer, _northing(survey))
    if frame.utm_zone and not plausible.fits_degrees(survey.points):
        return crs_of_zone(frame.utm_zone, frame.datum_text, _northing(survey), subject)
    try:
        return checked_crs(frame.crs) if frame.crs else None
    except InputError as error:
        if (answer := subject.answer("crs")) is None:
            raise subject.question("crs", "CRS", str(error), {}) from None
        return answered_crs(subject, answer, _northing(survey))


def _is_in_degrees(survey: Survey, crs: str | None) -> bool:
    subject, frame, points = survey.subject, survey.frame, survey.points
    answer = subject.answer("units", UNITS)
    spacing_m = plausible.spacing_of_degrees_m(survey.turbines)
    fits = plausible.fits_degrees(points)
    compact = spacing_m <= plausible.MOST_SPACING_M if spacing_m else bool(np.ptp(points, axis=0).max() < 5)
    if frame.says_degrees or (is_geographic(crs) and (frame.crs or fits or answer is None)):
        if fits and (compact or answer == "deg"):
            return True
        if answer in LENGTHS_M or (crs and not is_geographic(crs) and answer is None):
            if frame.says_degrees and not frame.crs and (fits or subject.answer("crs")):
                subject.note("its longitudes are read as distances east, and its latitudes as distances north.")
            return False
        x, y = plausible.middle(points)
        cause = f"({x:.10g}, {y:.10g}) is not a longitude and latitude"
        if fits:
            apart = plausible.distance_words(spacing_m or np.ptp(points, axis=0).max() * plausible.METRES_PER_DEGREE)
            cause = f"then its {'turbines' if spacing_m else 'points'} would stand {apart} apart"
        source = "it says that its coordinates are" if frame.says_degrees or frame.crs else "the CRS given is in"
        choices = UNITS if fits else {unit: UNITS[unit] for unit in LENGTHS_M}
        raise subject.question(
            "units", "Coordinates in", f"{source} degrees, but {cause}. Which unit are they in?", choices
        )
    if answer is not None or frame.unit == "km":
        return answer == "deg" and fits
    # Bare numbers this close together can only be degrees.
    is_fractional = bool((points * 10 % 1 != 0).any())
    return fits and compact and is_fractional and (frame.unit is None or len(points) > 1) and frame.crs is None


def _degrees_swapped(survey: Survey) -> bool:
    subject, centre = survey.subject, plausible.middle(survey.points)
    other = centre[::-1]
    likely, doubt = "keep", None
    if abs(centre[1]) > 90:
        likely, doubt = "swap", f"{centre[1]:g} cannot be a latitude"
    elif abs(other[1]) > 90:
        pass
    elif survey.near is not None and min(np.abs(p - survey.near).max() for p in (centre, other)) < 1:
        if np.abs(centre - survey.near).max() > 1:
            likely, doubt = "swap", "as read it lies far from the rest of the site, and swapped it lies beside it"
    elif plausible.in_wind_region(other) and not plausible.in_wind_region(centre):
        likely = "swap"
        doubt = f"as read it lies at {plausible.place_words(centre)}, far from where wind farms usually stand"
    elif not survey.frame.axes_named and plausible.in_wind_region(other) == plausible.in_wind_region(centre):
        likely, doubt = "", "no header tells latitude from longitude"
    choices = {"keep": f"As read: {plausible.place_words(centre)}", "swap": f"Swapped: {plausible.place_words(other)}"}
    choices = {
        axes: text for (axes, text), point in zip(choices.items(), (centre, other), strict=True) if abs(point[1]) <= 90
    }
    if not survey.frame.axes_named and likely:
        axes = subject.choose("axes", "Axes", likely, choices)
        first = "latitude" if axes == "swap" else "longitude"
        subject.note(f"no header tells, so {first} is taken to come first: {choices[axes].partition(': ')[2]}.")
    elif doubt:
        text = f"latitude and longitude may be swapped: {doubt}. Which is right?"
        axes = subject.ask("axes", "Axes", text, choices)
    else:
        axes = subject.choose("axes", "Axes", "keep", choices)
    return axes == "swap"


def _length_unit(survey: Survey, crs: str | None) -> str:
    subject, stated = survey.subject, survey.frame.unit
    choices = {unit: UNITS[unit] for unit in LENGTHS_M}
    of_crs = min(LENGTHS_M, key=lambda unit: abs(LENGTHS_M[unit] - metres_per_unit(crs)))
    spacing = plausible.spacing(survey.turbines)

    def is_plausible(unit: str) -> bool:
        return spacing is None or plausible.LEAST_SPACING_M <= spacing * LENGTHS_M[unit] <= plausible.MOST_SPACING_M

    stated = stated or (of_crs if survey.frame.crs and not survey.frame.says_degrees else None)
    # An answer for all files is for those that state no unit, or one that cannot be right.
    answer = subject.answer("units", choices, general=not (stated and is_plausible(stated)))
    unit = answer or stated or of_crs
    if answer is None and subject.answer("units") not in (None, unit):
        subject.note(f"it states {LENGTH_TITLES[unit]}, so the unit given for all files is not applied to it.")
    if spacing and not is_plausible(unit):
        text = (
            f"in {LENGTH_TITLES[unit]}, its turbines stand {plausible.distance_words(spacing * LENGTHS_M[unit])} apart"
        )
        if answer is None:
            raise subject.question("units", "Coordinates in", f"{text}. Which unit are the coordinates in?", UNITS)
        subject.note(f"{text}, which is implausible. Check the unit.")
    elif not (answer or stated or crs):
        if survey.frame.mentions_feet:
            text = "it speaks of feet, but names no unit for its coordinates. Which are they in?"
            raise subject.question("units", "Coordinates in", text, choices)
        subject.note("it names no unit or CRS, so its coordinates are read as metres.")
    elif unit != of_crs and not crs:
        subject.note(f"its coordinates are converted from {LENGTH_TITLES[unit]} to metres.")
    subject.show("units", "Coordinates in", unit, UNITS)
    return unit


def _lengths_swapped(survey: Survey, placement: Placement) -> bool:
    subject, crs = survey.subject, placement.crs
    centre = plausible.middle(placement.apply(survey.points))
    if crs and not plausible.within_area_of_use(centre, crs):
        where = f"({centre[0]:.10g}, {centre[1]:.10g}) lies outside the area of {crs_title(crs)}"
        if plausible.within_area_of_use(centre[::-1], crs):
            return (
                subject.ask(
                    "axes", "Axes", f"{where}, but inside it if east and north are swapped. Which is right?", AXES
                )
                == "swap"
            )
        text = f"{where}. Correct the CRS or the unit, or keep them."
        subject.ask("outside-crs", "Outside the CRS's area", text, {"keep": "Keep the CRS"})
    elif crs and survey.frame.says_x_y and _calls_north_x(crs) and plausible.within_area_of_use(centre[::-1], crs):
        text = f"surveyors in {crs_title(crs)} call north X, and GIS programs call east X. Which is it here?"
        return subject.ask("axes", "Axes", text, {"keep": "X is east", "swap": "X is north"}) == "swap"
    elif not survey.frame.axes_named and not crs and 1e6 < centre[0] < 1e7 and 1e5 < centre[1] < 9e5:
        text = "its first coordinate looks like a northing, and its second like an easting. Which is right?"
        return subject.ask("axes", "Axes", text, AXES) == "swap"
    return subject.choose("axes", "Axes", "keep", AXES) == "swap"


def _calls_north_x(crs: str) -> bool:
    return any((axis.abbrev.upper(), axis.direction) == ("X", "north") for axis in parse_crs(crs).axis_info)
