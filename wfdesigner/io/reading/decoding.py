"""From bytes to text, whatever the encoding."""

import codecs
import re
import unicodedata

from wfdesigner.io.reading.interview import Subject

ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western European (Windows)",
    "cp1250": "Central European (Windows)",
    "cp1251": "Cyrillic (Windows)",
    "cp1253": "Greek (Windows)",
    "cp1254": "Turkish (Windows)",
    "cp1255": "Hebrew (Windows)",
    "cp1256": "Arabic (Windows)",
    "cp1257": "Baltic (Windows)",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp850": "Western European (DOS)",
    "mac_roman": "Western European (Macintosh)",
}
# Usual headers. A short table gives statistics too little to go by.
_TELLING_WORDS = {
    "gb18030": "坐标|编号|风机|经度|纬度|名称|容量|功率|电缆",
    "cp932": "座標|番号|風車|経度|緯度|名称|出力",
    "cp950": "[座坐]標|編號|風機|經度|緯度|名稱",
    "cp949": "좌표|번호|풍력|경도|위도|용량",
}
# Frequent in Korean, and in its place names and wind farm tables.
_COMMON_HANGUL = (
    "이다는의에을를가하고지한로기서사은도리자대시인수정일어아나해전부상제구주보장적소성원화동국스위경공관신비문"
    "용산영남북강군면읍해안광천진양평창포항울태백삼척덕풍력발호단량설치번명좌표터빈변격출높운연월업체모델형식"
)
# UTF-32's first, since UTF-16's is the start of it.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, by a byte-order mark or by where the zero bytes fall."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:2000:2], content[1:2000:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def decode(content: bytes, subject: Subject) -> str:
    """A legacy code page cannot be known for sure, so the one taken is stated, with a sample."""
    if encoding := marked_encoding(content):
        try:
            return content.decode(encoding).lstrip("\ufeff")
        except UnicodeError:
            raise subject.error("it is cut short, or is not text. Save it again as UTF-8.") from None
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    if b"\0" in content[:4096]:
        raise subject.error("it is not a kind of file that can be imported. Save it as xlsx, CSV, GeoJSON or DXF.")
    try:
        return content.decode("utf-8").replace("\ufeff", "")
    except UnicodeError:
        pass
    start = content[:100_000].decode("utf-8", "replace")
    is_mostly_utf8 = len(re.findall(r"[^\0-\x7f\ufffd]", start)) > 2 * start.count("\ufffd")
    likely = "utf-8" if is_mostly_utf8 else _likely_code_page(content[:100_000])
    hangul = _as_hangul(content[:100_000]) if likely in ("cp949", "gb18030") else ""
    if hangul and not re.search(_TELLING_WORDS[likely], content[:10_000].decode(likely, "replace")):
        likely = "cp949"
        if sum(syllable in _COMMON_HANGUL for syllable in hangul) < len(hangul) / 2:
            chinese = hangul[:8].encode("euc_kr").decode("gb18030", "replace")
            text = f'it is not UTF-8, and may be Chinese ("{chinese}") or Korean ("{hangul[:8]}"). Which is it?'
            subject.ask("encoding", "Encoding", text, ENCODINGS)
    encoding = subject.choose("encoding", "Encoding", likely, ENCODINGS)
    if encoding == "utf-8":  # a few letters were added by an editor that writes the Western code page
        text = re.sub("[\udc80-\udcff]", _as_western, content.decode("utf-8", "surrogateescape"))
    else:
        text = content.decode(encoding, "replace")
    if sample := re.search(r"[^\s,;]{0,15}[^\0-\x7f][^\s,;]{0,15}", text[:100_000]):
        subject.note(
            f'it is not clean UTF-8, and is read as {ENCODINGS[encoding]}. Check that "{sample[0]}" looks right.'
        )
    return text


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _as_hangul(content: bytes) -> str:
    """Its text beyond ASCII, if that is all Korean syllables. The same bytes are always Chinese characters too."""
    letters = re.sub(r"[\0-\x7f\u00a0-\u33ff\uff00-\uffef]", "", content.decode("euc_kr", "replace")).removesuffix(
        "\ufffd"
    )
    return letters if re.fullmatch("[가-힣]+", letters) else ""


def _likely_code_page(content: bytes) -> str:
    for encoding, pattern in _TELLING_WORDS.items():
        if re.search(pattern, content[:10_000].decode(encoding, "replace")):
            return encoding
    # In Latin scripts accented letters stand among plain ones. On so few, statistics do worse than this.
    if not re.search(rb"[\x80-\xff]{3}", content):
        for encoding in ("cp1252", "cp1250", "cp850", "mac_roman"):
            if _reads_as_latin(content.decode(encoding, "replace")):
                return encoding
    runs = re.findall(rb"[\x80-\xff]+", content)
    if (
        all(re.fullmatch(rb"[\xc0-\xff\xa8]?[\xe0-\xff\xb8]*|[\xc0-\xdf]{1,4}|[\xb0\xb9]", run) for run in runs)
        and max(map(len, runs), default=0) > 3
    ):
        return "cp1251"  # whole words of small letters, perhaps after a capital
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[^\r\n,;\t]*[\x80-\xff][^\r\n,;\t]*", content[:10_000]))
    best = from_bytes(words, cp_isolation=list(ENCODINGS)).best()
    likely = best.encoding if best and best.encoding in ENCODINGS else "cp1252"
    # Simplified Chinese reads as garbled Korean or traditional Chinese, whereas these seldom fit its narrower code.
    fits_simplified = "\ufffd" not in words.decode("gb2312", "replace")[:-1]
    return "gb18030" if likely in ("cp949", "cp950") and fits_simplified and not _as_hangul(content) else likely


def _reads_as_latin(text: str) -> bool:
    for match in re.finditer(r"[^\0-\x7f]", text):
        character, before, after = (
            match[0],
            text[match.start() - 1 : match.start()],
            text[match.end() : match.end() + 1],
        )
        if unicodedata.category(character) == "Ll" or character in "°º²€£–—’‘”“´×·\xa0":
            continue
        if character.isupper() and not before.islower():
            continue
        if character.isupper() or before.isalpha() or after.isalpha() or character == "\ufffd":
            return False
    return True
