"""Which lines are roads, and which must be crossed with care. Only lines that nothing else explains are judged so."""

import re
from functools import lru_cache

from wfdesigner.io.reading.words import has_word, plain_words

# The first that matches wins: a "railway track" is no road, and neither is a public road one to dig along.
_ROLES = {
    "crossing": r"crossings?|pipe ?lines?|pipes?|(gas|water|oil) (mains?|lines?)|sewers?|rail(way|road)?s?|rivers?"
    r"|streams?|creeks?|canals?|ditch(es)?|water ?(course|way)s?|public (road|highway)s?|motorways?|utilit(y|ies)"
    r"|(gas|rohr|wasser|fremd)leitung(en)?|(eisen|auto)?bahn(en)?|fluss|gewasser|gasoducto|oleoducto|ferrocarril|rios?"
    r"|ferrovia|gazoduc|voie ferree|rivieres?|kolej|rzek[ai]|gazociag|spoorweg|jarnvag|铁路|河流|管道",
    "road": r"roads?|roadways?|tracks?|streets?|highways?|access|ducts?|wege?|zuwegung(en)?|(feld|wald)wege?|strassen?"
    r"|caminos?|vial(es)?|carreteras?|estradas?|acessos?|chemins?|pistes?|voiries?|strad[ae]|viabilita|drog[ai]|wegen"
    r"|vagar|veje?|道路|дороги",
}
_QUALIFIERS = (
    r"existing|new|old|proposed|planned|upgraded?|site|internal|main|minor|public|private|farm|forest|gravel|turbine"
    r"|wtg|haul|service|gas|oil|water|cent(re|er) ?lines?|cl|cntr|axis|lines?|network|osm|gis|free|[a-z]|\d+"
)
# The edges of a road are not its line, and a farm may be named after a river.
_NO_CLUE = r"edges?|kerbs?|curbs?|verges?|hatch\w*|text|buffers?|contours?|wind ?(farm|park)|vessels?|ships?"


@lru_cache(maxsize=20_000)
def line_role_named(text: str) -> tuple[str, bool] | None:
    """The role, and whether the text says nothing else: "Access roads" does not, and "Mill Road" does."""
    words = plain_words(text)
    role = next((role for role, pattern in _ROLES.items() if has_word(pattern, words)), None)
    if role is None or has_word(_NO_CLUE, words):
        return None
    return role, not re.sub(rf"\b({'|'.join(_ROLES.values())}|{_QUALIFIERS})\b", "", words).strip()
