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
    encoding = subject.choose("encoding", "Encoding", likely, ENCODINGS)
    text = content.decode(encoding, "replace")
    if sample := re.search(r"[^\s,;]{0,15}[^\0-\x7f][^\s,;]{0,15}", text[:100_000]):
        subject.note(
            f'it is not clean UTF-8, and is read as {ENCODINGS[encoding]}. Check that "{sample[0]}" looks right.'
        )
    return text


def _likely_code_page(content: bytes) -> str:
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
    return best.encoding if best and best.encoding in ENCODINGS else "cp1252"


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
