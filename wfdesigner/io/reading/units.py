"""Units as headers and cells write them, with the factor to the model's own."""

import re
from dataclasses import dataclass

from wfdesigner.io.reading.words import has_word, plain_words

FOOT_M = 0.3048
LENGTHS_M = {"m": 1.0, "km": 1e3, "ft": FOOT_M, "us-ft": 1200 / 3937, "mm": 1e-3, "cm": 1e-2, "in": 0.0254}
LENGTH_TITLES = {
    "m": "metres",
    "km": "kilometres",
    "ft": "feet",
    "us-ft": "US survey feet",
    "mm": "millimetres",
    "cm": "centimetres",
    "in": "inches",
}
MM2_PER_KCMIL = 0.506707

_METRE, _FOOT = r"m|met(?:er|re|ro)s?|mtr", r"ft|feet|foot|lf"
_PER_LENGTH = {
    "km": (rf"km|kilomet(?:er|re)s?|1 ?000 ?(?:{_METRE})", 1e3),
    "kft": (rf"kft|mft|1 ?000 ?(?:{_FOOT})", 1e3 * FOOT_M),
    "100m": (r"100 ?m", 100),
    "m": (_METRE, 1),
    "ft": (_FOOT, FOOT_M),
    "mile": (r"mi|miles?", 1609.344),
}
_CURRENCIES = "eur|usd|gbp|pln|dkk|nok|sek|chf|cad|aud|nzd|brl|mxn|inr|cny|rmb|jpy|krw|twd|zar|czk|huf|ron|clp"


@dataclass(frozen=True)
class Quantity:
    # Each unit's name, with a pattern for its plain words and its factor.
    units: dict[str, tuple[str, float]]
    # What is taken where a header names no unit. None: it must be asked.
    usual: str | None = None

    def unit_in(self, words: str) -> str | None:
        return next((name for name, (pattern, _) in self.units.items() if has_word(pattern, words)), None)

    def factor(self, unit: str) -> float:
        return self.units[unit][1]


def _per_km(numerators: dict[str, tuple[str, float]]) -> Quantity:
    return Quantity(
        {
            f"{top}/{bottom}": (rf"(?:{top_words}) (?:(?:per )?phase )?(?:per )?(?:{words})", factor * 1e3 / metres)
            for top, (top_words, factor) in numerators.items()
            for bottom, (words, metres) in _PER_LENGTH.items()
            if bottom != "100m"
        }
    )


POWER = Quantity(
    {
        "MW": ("mwe?|megawatts?", 1),
        "kW": ("kwe?|kilowatts?", 1e-3),
        "W": ("w|watts?", 1e-6),
        "GW": ("gw", 1e3),
        "MVA": ("mva", 1),
        "kVA": ("kva", 1e-3),
    }
)
CURRENT = Quantity({"kA": ("ka", 1e3), "A": ("a|amps?|amperes?", 1)}, "A")
FAULT_CURRENT = Quantity({"kA": ("ka", 1), "A": ("a|amps?", 1e-3)}, "kA")
SECTION = Quantity({"mm2": ("mm ?2?|sqmm", 1), "kcmil": ("kcmil|mcm|awg", MM2_PER_KCMIL)}, "mm2")
LENGTH = Quantity(
    {
        "us-ft": (rf"(?:us|survey) ?(?:survey )?(?:{_FOOT})|ft ?us", LENGTHS_M["us-ft"]),
        "km": (r"km|kilomet(?:er|re)s?", 1e3),
        "ft": (_FOOT, FOOT_M),
        "m": (_METRE, 1),
        "mm": ("mm", 1e-3),
        "cm": ("cm", 1e-2),
    },
    "m",
)
IMPEDANCE = _per_km(
    {"mohm": ("m ?ohms?|milli ?ohms?", 1e-3), "uohm": ("u ?ohms?|micro ?ohms?", 1e-6), "ohm": ("ohms?", 1)}
)
INDUCTANCE = _per_km({"mH": ("mh", 1), "uH": ("uh", 1e-3), "H": ("h", 1e3)})
CAPACITANCE = _per_km({"nF": ("nf", 1), "uF": ("uf|microfarads?", 1e3), "pF": ("pf", 1e-3)})
PRICE = Quantity(
    {
        f"per-{name}": (
            rf"(?:per|pro|por|je|par|k?(?:{_CURRENCIES})|price|cost) (?:(?:circuit|core|linear) )?(?:{words})"
            rf"(?! (?:{_CURRENCIES}) per)",
            1 / metres,
        )
        for name, (words, metres) in _PER_LENGTH.items()
    }
)
MONEY_SCALES = {"units": 1.0, "thousands": 1e3, "millions": 1e6}


def currency_in(text: str) -> str | None:
    for sign, code in (("R$", "BRL"), ("A$", "AUD"), ("C$", "CAD"), ("₹", "INR")):
        if re.search(rf"(?<![A-Za-z]){re.escape(sign)}", text):
            return code
    words = re.sub(r"\beuros?\b", "eur", re.sub(r"\bzl\b", "pln", plain_words(text)))
    codes = re.findall(rf"\b[km]?({_CURRENCIES})\b", words)
    # "$" reads as usd, and gives way to a code beside it.
    return min(codes, key=lambda code: code == "usd").upper().replace("RMB", "CNY") if codes else None


def money_scale_in(words: str) -> str:
    if has_word(rf"(?:k|t|1 ?000|000s?) ?(?:{_CURRENCIES})|(?:{_CURRENCIES}) (?:k|000s?)|thousands?", words):
        return "thousands"
    # In "price per m EUR" the m is a metre.
    if has_word(
        rf"(?<!per )m(?:{_CURRENCIES})|millions?|mio|(?<!per )m (?:{_CURRENCIES}) per|(?:{_CURRENCIES}) m per k?m",
        words,
    ):
        return "millions"
    return "units"
