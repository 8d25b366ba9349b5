"""The usual names of columns, in English and the main European languages."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from wfdesigner.io.reading import units
from wfdesigner.io.reading.words import has_word, plain_words


@dataclass(frozen=True)
class ColumnMeaning:
    title: str
    # Patterns for a header's plain words, the surest first. ^ and $ anchor one to the whole header.
    names: tuple[str, ...]
    unless: str = ""
    quantity: units.Quantity | None = None
    # In the model's unit. Outside this, the unit is more likely wrong than the figure odd.
    plausible: tuple[float, float] = (0, math.inf)


_NODE = (
    r"(?:wind )?turbines?|wtg|wt|wea|wec|sub ?stations?|oss|node|point|anlage|aerogenerador|eolienne|asset|structure"
)
_LABEL = r"id|name|no|nr|num|number|label|tag|code|ref"
_NOT_A_PLACE = r"ohms?|size|error|offset|speed|deviation|delta|section|term"
_RESISTANCE = (
    r"resistance|\w*widerstand|resistencia|resistenza|resistans|rezystancja|\w*weerstand|modstand|\w*电阻|сопротивление"
    r"|r(1|ac|dc|20|90)?(?= (.* )?[mu]?ohms?)|r ?ac|r ?90"
)
_DIRECT = r"r?dc|[dc] c|cc|gleichstrom\w*|continu[aeo]?|直流\w*"
_IN_OPERATION = r"r?ac|a c|c a|ca|wechselstrom\w*|altern\w+|交流\w*|[56]0 ?hz|r?90 ?c?|operating|max temp\w*"
# A conductor's resistance to direct current, or when cold, is below the one that causes losses in operation.
LOW_RESISTANCE = rf"{_DIRECT}|r ?20|2[05] ?(deg )?c"
_FAULT = (
    r"short circuit|fault|withstand|isc|icc|ik|ith|\w*kurzschluss\w*|\w*kurzzeit\w*|court circuit|c[ou]rto ?circuito"
    r"|zwarci\w+|kortsl\w+|短路\w*"
)

SITE_MEANINGS = {
    "position": ColumnMeaning(
        "Both coordinates",
        (
            r"lat(itude)? ?(per |and )?(lon|long|lng|longitude)|(lon|long|lng|longitude) ?(per |and )?lat(itude)?",
            r"^(wkt|geom|geometry|coordinates|coords|gps|x y|xy)( wgs ?84)?$",
        ),
    ),
    "utm_zone": ColumnMeaning("UTM zone", (r"^((utm|mga|grid) ?)?(zone|zona|huso|fuso)( utm| no| number)?$",)),
    "crs": ColumnMeaning("CRS", (r"^(epsg|crs|srid|srs|coordinate system)( code)?$",)),
    "latitude": ColumnMeaning(
        "Latitude",
        (
            r"lat(itud[ei]?n?e?)?\d*|y ?lat|breite(ngrad)?|breedtegraad|breddegrad|"
            r"szerokosc|纬度|緯度|широта",
        ),
    ),
    "longitude": ColumnMeaning(
        "Longitude",
        (
            r"(lon|long|lng|longitud[ei]?n?e?)\d*|x ?long|lae?nge(ngrad)?|lengtegraad|"
            r"laengdegrad|dlugosc|经度|経度|долгота",
        ),
        r"name|term",
    ),
    "x": ColumnMeaning(
        "X (east)",
        (
            r"eastings?|east|rechtswert|ostwert|ost|este|utm ?[ex]",
            r"x\d?|xcoord\w*|xpos|coordx|posx",
            r"^e( m| km| ft)?$",
        ),
        _NOT_A_PLACE,
    ),
    "y": ColumnMeaning(
        "Y (north)",
        (
            r"northings?|north|hochwert|nordwert|nord|norte|utm ?[ny]",
            r"y\d?|ycoord\w*|ypos|coordy|posy",
            r"^n( m| km| ft)?$",
        ),
        _NOT_A_PLACE + r"|y (per )?n",
    ),
    "max_feeders": ColumnMeaning(
        "Most feeders",
        (
            r"(max|maximum|most|no of|number of) (feeders|bays)|feeder (limit|bays)|"
            r"^(feeders|bays)$|max feeder",
        ),
    ),
    "status": ColumnMeaning("Status", (r"^((turbine|wtg) )?(status|statut|estado|stato)$",)),
    "fixed_cost": ColumnMeaning("Fixed cost", (r"fixed cost|substation cost",)),
    "power": ColumnMeaning(
        "Rating",
        (
            r"(rated|nominal|nameplate|installed) (power|capacity|output)|"
            r"power [mk]w|nennleistung|p ?(nom|rated)|t cap|generator output electricity",
            r"power|rating|leistung|potencia|puissance|potenza|moc|vermogen|effekt|功率|мощность",
            r"^(p |size |output )?[mk]w$",
        ),
        r"factor|curve|[mkg]wh|density|total|reactive|mvar|specific|mean|average|net|loss|current|cable",
        units.POWER,
        (0.01, 50),
    ),
    "capacity": ColumnMeaning(
        "Capacity", (r"capacity|capacidade?",), r"factor|[mkg]wh|total|cable|current|bearing", units.POWER
    ),
    "substation_id": ColumnMeaning("Its substation", (r"^substation id$",)),
    "string": ColumnMeaning("String", (r"^string( id| no| number)?$",)),
    "order": ColumnMeaning("Place in string", (r"^(order|position in string)$",)),
    "kind": ColumnMeaning(
        "Kind",
        (
            r"^(kind|role|is (sub ?station|oss))$",
            r"^((node|object|asset|point|structure|feature|my) )?(type|typ|tipo|category|class|art|layer)$",
        ),
    ),
    "id": ColumnMeaning(
        "Id",
        (
            rf"^(id|({_NODE}) ?(id|name|label))$",
            rf"^(name|label|title|tag|({_NODE})( ?({_LABEL}))?|bezeichnung|nombre|nome|nom|nazwa|naam|navn|名称|编号)$",
            rf"^({_LABEL}|n deg|identifier|identity|designation|position|location|site|pad|item)$",
            r"id|name|title",
        ),
        r"farm|project|park|model|feature id|manufacturer",
    ),
}

CABLE_MEANINGS = {
    "cables_per_circuit": ColumnMeaning("Cables a circuit", (r"cables per circuit",)),
    "cores": ColumnMeaning("Cores a cable", (r"^((no|number) (of )?)?cores$|^(aderzahl|adern)$",)),
    "short_circuit": ColumnMeaning(
        "1 s fault rating",
        (_FAULT,),
        r"screen|sheath|\w*schirm\w*|ecran|pantalla|earth|temp\w*|([2-9]|0 \d+) ?(s|se[ck]\w*)",
        units.FAULT_CURRENT,
    ),
    "price": ColumnMeaning(
        "Price",
        (
            r"prices?|costs?|preis|kosten|precio|coste|preco|custo|prix|cout|prezzo|cena|pris|prijs|价格|цена",
            r"(eur|usd|gbp) per",
        ),
        r"install\w*|laying|trench\w*|switchgear|terminations?|joints?|loss\w*|date",
        units.PRICE,
        (2, 20_000),
    ),
    "reactance": ColumnMeaning(
        "Reactance",
        (
            r"reactance|reaktan[sz]|reac?tancia|reaktancja|reattanza|reactantie|blindwiderstand"
            r"|induktiver \w*widerstand|电抗|индуктивное сопротивление",
            r"^x[l1]?( .*)? [mu]?ohms?|^xl?$",
        ),
        r"zero|capacitive|kapazitiver?|x0",
        units.IMPEDANCE,
        (0.01, 2),
    ),
    "resistance": ColumnMeaning(
        "Resistance",
        (
            rf"^(?!.*\b({_DIRECT})\b)(?=.*\b({_IN_OPERATION})\b).*\b({_RESISTANCE})",
            rf"^(?!.*\b({LOW_RESISTANCE})\b).*\b({_RESISTANCE})|^r$",
            _RESISTANCE,
        ),
        r"zero|r ?0|thermal|insulation|isolation\w*|screen|sheath|armou?r|\w*schirm\w*|kapazitiver?|neutral",
        units.IMPEDANCE,
        (0.002, 20),
    ),
    "inductance": ColumnMeaning(
        "Inductance",
        (r"inductance|induktivitat|inductancia|indutancia|induttanza|induktans|indukcyjnosc", r"[mu]h per"),
        "",
        units.INDUCTANCE,
        (0.03, 6),
    ),
    "capacitance": ColumnMeaning(
        "Capacitance", (r"capacitance|capacitancia|pojemnosc", r"[nu]f per"), "", units.CAPACITANCE
    ),
    "ampacity": ColumnMeaning(
        "Ampacity",
        (
            r"ampacity|current|\w*belastbarkeit|\w*strom|intensidad|corriente|corrente|courant|intensite|obciazalnosc|载流量",
            r"i ?(max|z|n|nom|rated)|amps|portata|\w*belastning|ток|(rating|capacity|load)( \w+){0,3} a$|i a",
            r"^(rating|capacity)$",
        ),
        rf"{_FAULT}|charging|capaciti[fv]\w*|ladestrom|erdschluss\w*|a per k?m|mva|mw|alternating|direct current",
        units.CURRENT,
        (10, 10_000),
    ),
    "section": ColumnMeaning(
        "Cross-section",
        (r"section|\w*querschnitt|seccion|seccao|sezione|przekroj|doorsnede|截面|сечение|csa|size|area|mm2|kcmil",),
        r"screen|sheath|drum",
        units.SECTION,
        (10, 5000),
    ),
    "drum_length": ColumnMeaning("Drum length", (r"(drum|reel) length",), "", units.LENGTH),
    "conductor": ColumnMeaning("Conductor", (r"^(conductor )?(material|metal)$|^conductor$",)),
    "enabled": ColumnMeaning("Enabled", (r"^(enabled|in use|use|on)$",)),
    "name": ColumnMeaning(
        "Name",
        (
            r"^(cable )?(name|designation)$|^(cable|kabel|cabo)( ?(type|typ|id))?$",
            r"^(type|typ|tipo|id|code|model|description|bezeichnung|nombre|nome|nom|nazwa|label|no|k)$",
            r"name",
        ),
    ),
}

LINK_MEANINGS = {
    "from": ColumnMeaning(
        "From", (r"^(from|start|source|von|desde)( (node|turbine|id|wtg))?$|^(node|end) ?[1a]$", r"^turbine$")
    ),
    "to": ColumnMeaning(
        "To", (r"^(to|end|target|nach|hasta|parent)( (node|turbine|id|wtg))?$|^(node|end) ?[2b]$|^towards",)
    ),
    "cable": ColumnMeaning(
        "Cable", (r"^(cable|kabel)( ?(type|typ|name))?$", r"^(cable )?(type|size|section|cross section)( mm2)?$")
    ),
    "circuits": ColumnMeaning("Circuits", (r"^((no|number) (of )?)?(parallel )?circuits$",)),
    "normally_open": ColumnMeaning("Normally open", (r"normally( o\w*)?",)),
}

MEANINGS = {"site": SITE_MEANINGS, "cables": CABLE_MEANINGS, "layout": LINK_MEANINGS}


@lru_cache(maxsize=20_000)
def meaning_of(kind: str, header: str) -> tuple[str, int] | None:
    """What a header names in this kind of table, and how unsure that is, from 0."""
    words = re.sub(r" \d$", "", plain_words(header)) if re.search(r"\.\d$", header) else plain_words(header)
    for name, meaning in MEANINGS[kind].items():
        if not (meaning.unless and has_word(meaning.unless, words)):
            for rank, pattern in enumerate(meaning.names):
                if has_word(pattern, words):
                    return name, rank
    return None


def kind_of(headers: list[str]) -> str | None:
    """The kind of table that has these headers."""
    site, cables, layout = ({found[0] for h in headers if h and (found := meaning_of(kind, h))} for kind in MEANINGS)
    if {"x", "y"} <= site or {"latitude", "longitude"} <= site or {"position", "id"} <= site:
        return "site"
    if {"from", "to"} <= layout:
        return "layout"
    if ("ampacity" in cables and len(cables) > 1) or len(cables & {"price", "resistance", "section"}) > 1:
        return "cables"
    if "position" in site or (site & {"x", "y", "latitude", "longitude"} and site & {"id", "kind"}):
        return "site"
    return None
