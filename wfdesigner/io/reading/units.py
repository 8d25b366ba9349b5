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
        "MW": ("mw(e|el|elec|p)?|megawatts?|мвт|兆瓦", 1),
        "kW": ("kw(e|el|p)?|kilowatts?|квт|千瓦", 1e-3),
        "W": ("w|watts?", 1e-6),
        "GW": ("gw", 1e3),
        "MVA": ("mva", 1),
        "kVA": ("kva", 1e-3),
    }
)
CURRENT = Quantity({"kA": ("ka", 1e3), "A": ("a|amps?|amperes?", 1)}, "A")
FAULT_CURRENT = Quantity({"kA": ("ka", 1), "A": ("a|amps?", 1e-3)}, "kA")
VOLTAGE = Quantity({"kV": ("kv|кв", 1), "V": ("v|volts?", 1e-3)}, "kV")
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
_MONEY = rf"{_CURRENCIES}|euros?|kr"
# Each scale of a sum of money, with a pattern for its plain words and its factor.
MONEY_SCALES = {
    "thousands": (
        rf"(?:k|t|1 ?000|000s?|mila) ?(?:{_MONEY})|(?:{_MONEY}) (?:k|000s?)|r usd mil|thousands?"
        r"|tsd|tausend|tys|tusen|milliers?|miles de|тыс|千[元円]",
        1e3,
    ),
    # In "price per m EUR" the m is a metre.
    "millions": (
        rf"(?<!per )m(?:{_MONEY})|mill?i?on\w*|mio|mln|mn|млн|百万[元円]|(?<!per )m (?:{_MONEY}) per"
        rf"|(?:{_MONEY}) mm? per k?m|mm (?:{_MONEY})",
        1e6,
    ),
    "tens of thousands": (r"万[元円]", 1e4),
    "lakhs": (r"lakhs?|lacs?", 1e5),
    "crores": (r"crores?|(?:rs|inr) cr", 1e7),
}
_CURRENCY_SIGNS = {
    r"R\$": "BRL",
    r"AU?\$": "AUD",
    r"CA?\$": "CAD",
    r"NZ\$": "NZD",
    r"NT\$": "TWD",
    r"MX\$": "MXN",
    r"₹|Rs\b": "INR",
    "元": "CNY",
    "円": "JPY",
    "₩": "KRW",
}
# Several currencies share each of these, so the sign itself stands for the currency.
_SHARED_SIGNS = {r"[tkmM]?[kK]r\b": "kr", "[¥￥]": "¥"}


def currency_in(text: str) -> str | None:
    def by_sign(signs: dict[str, str]) -> str | None:
        return next((code for sign, code in signs.items() if re.search(rf"(?<![A-Za-z])(?:{sign})", text)), None)

    words = re.sub(r"\b([kmt]?)euros?\b", r"\1eur", re.sub(r"\bzl\b", "pln", plain_words(text)))
    codes = re.findall(rf"\b[kmt]?({_CURRENCIES})\b", words)
    # "$" reads as usd, and gives way to a code beside it.
    code = min(codes, key=lambda code: code == "usd").upper().replace("RMB", "CNY") if codes else None
    return by_sign(_CURRENCY_SIGNS) or code or by_sign(_SHARED_SIGNS)


def money_scale_in(words: str) -> str | None:
    return next((scale for scale, (pattern, _) in MONEY_SCALES.items() if has_word(pattern, words)), None)


def money_factor(scale: str | None) -> float:
    return MONEY_SCALES[scale][1] if scale else 1
