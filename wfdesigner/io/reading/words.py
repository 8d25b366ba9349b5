"""The words by which files name things, reduced to one spelling."""

import re
import unicodedata
from functools import lru_cache

_SYMBOLS = str.maketrans(
    {
        **dict.fromkeys("ωΩ", " ohm "),
        **dict.fromkeys("°º", " deg "),
        "μ": "u",
        "µ": "u",
        "€": " eur ",
        "$": " usd ",
        "£": " gbp ",
        "/": " per ",
        "#": " no ",
        "%": " percent ",
        "ł": "l",
        "ø": "o",
        "æ": "ae",
        "đ": "d",
        "ı": "i",
    }
)

_NUMBER = re.compile(r"\d+")
# Chinese and Japanese have no spaces, so a word ends where Latin letters or digits begin.
_SCRIPT_CHANGE = re.compile(r"(?<=[A-Za-z\d])(?=[\u3040-\u9fff])|(?<=[\u3040-\u9fff])(?=[A-Za-z\d])")

# The first that matches wins: an "export cable" is no cable of ours, and a "turbine exclusion zone" no turbine.
_ROLES = {
    "ignore": r"export|landfall|met ?masts?|masts?|lidar|labels?|notes|annotations?|defpoints|buoys?|dwellings?"
    r"|测风塔|(grid )?connection point|onshore cables?",
    "costly": r"costly",
    "zone": r"forbidden|exclusions?|excluded|no ?go|keep ?out|obstacles?|constraints?|restricted|avoid\w*|wrecks?"
    r"|protected|sperr\w+|ausschluss\w*",
    "cable": r"cables?|cabling|kabel\w*|feeders?|iac|inter ?array|circuits?",
    "boundary": r"boundary|boundaries|border|lease|perimeter|outline|(site|project|farm|array) area|red ?line|grenze",
    "junction": r"junctions?|joints?|splices?",
    "substation": r"sub ?stations?|subs?|oss|osp|ohvs|ss|sst|esp|pcc|poi|transformer|umspannwerk\w*|uw|subestacion\w*"
    r"|subestac(ao|oes)|sous station|postes?|pdl|sottostazion[ei]|gpz|onderstation|collector station|switchyard"
    r"|se coletora|transformerstation|transformatorstation|umspannstation|sahkoasema|подстанция"
    r"|\w*(升压站|变电站|変電所)",
    "turbine": r"(wind ?)?turbin\w*|wtgs?|wts?|weas?|wecs?|wka|windenergieanlage\w*|aerogenerador\w*|aerogerador\w*"
    r"|eoliennes?|aerogenerator[ei]|generators?|vindmolle\w*|vindkraftverk|vindturbin\w*|windenergie|风机|风电机组|風車",
}


@lru_cache(maxsize=20_000)
def plain_words(text: str) -> str:
    """ "Résistance (Ω/km)" gives "resistance ohm per km", and "ratedPower_kW" gives "rated power kw"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:300]).translate(_SYMBOLS)
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if unicodedata.category(c) not in ("Mn", "Cf"))
    text = _SCRIPT_CHANGE.sub(" ", unicodedata.normalize("NFC", text))  # Korean syllables are put together again
    words = " ".join(re.findall(r"[^\W_]+", text.casefold().translate(_SYMBOLS)))
    # Tools that cut names at each capital leave "K W" and "M H".
    return re.sub(r"(?<!per )\b([km] (w|va)|k [av]|[mu] h|[unp] f)\b", lambda unit: unit[0].replace(" ", ""), words)


def has_word(pattern: str, words: str) -> bool:
    return re.search(rf"\b(?:{pattern})\b", words) is not None


def roles_named(text: str) -> tuple[str, ...]:
    # Numbers name no role, and without them a register's many ids are a few texts.
    return _roles_named(_NUMBER.sub("0", text))


@lru_cache(maxsize=20_000)
def _roles_named(text: str) -> tuple[str, ...]:
    words = re.sub(r"\d+", " ", plain_words(text))
    return tuple(role for role, pattern in _ROLES.items() if has_word(pattern, words))


@lru_cache(maxsize=20_000)
def is_only_role(text: str) -> bool:
    """ "OSS 2" and "Offshore substation" are, but not "Next to the substation"."""
    words = re.sub(r"\d+", " ", plain_words(text))
    words = re.sub(r"\b(offshore|onshore|main|new|wind|collector|platform|hv|mv|kv|per|[a-z])\b", " ", words)
    return any(re.fullmatch(pattern, " ".join(words.split())) for pattern in _ROLES.values())


def node_role_named(text: str) -> str | None:
    """The one kind of node that a title or an id speaks of, if it speaks of just one."""
    roles = [role for role in roles_named(text) if role in ("turbine", "substation", "junction")]
    return roles[0] if len(roles) == 1 else None
