"""Turns a file's bytes into text, whichever program saved them."""

import codecs
import re
import unicodedata
from contextlib import suppress

from dadgame.doubts import doubt
from dadgame.errors import DadgameError
from dadgame.io.files import File
from dadgame.io.foreign import refuse_binary
from dadgame.io.tabular.reading import Reading

_MARKS = {  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = (
    "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874",
    "cp932", "gbk", "cp949", "cp950", "cp850", "mac-roman",
)  # fmt: skip
_SHOWN = ("cp1252", "cp1250", "cp1251", "gbk", "cp932")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding=["']([\w-]{1,30})""")
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|[À-ÿ]{3}|[ÃÂ][^\x00-\x7f]|[a-zÀ-ÿ][¡-©«-¬¯±-³¶¸¹¼-¿ƒ†‡ˆ‰‹˜][a-zÀ-ÿ]"
    r"|[£¥¯¼¾][A-Za-zÀ-ÿ]"
)
"""What other scripts look like as Windows-1252: runs of accents, and symbols inside words."""
_FENCE = re.compile(r"\A\s*?^```\w*[ \t]*$(?P<inside>.*)^```\s*\Z", re.DOTALL | re.MULTILINE)


def decode(file: File, reading: Reading | None = None) -> str:
    """The file's text, with plain line ends, composed accents and no byte-order mark."""
    text = _decoded(file, reading or Reading()).replace("\ufeff", "").rstrip("\x1a\0")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:2000])) > 5:
        raise DadgameError(f"{file.name} is not a text file. Check its name, or export it as text.")
    if text.lstrip().startswith("```") and (fenced := _FENCE.match(text.strip())):
        text = fenced["inside"]
    return unicodedata.normalize("NFC", text)


def _decoded(file: File, reading: Reading) -> str:
    data = file.data
    refuse_binary(file)
    if marked := _marked_encoding(data):
        return _strictly(file, marked, reading)
    # Text in a code page is hardly ever valid UTF-8, so one `encoding` suits files of both kinds.
    with suppress(UnicodeDecodeError):
        return data.decode()
    if reading.encoding:
        return _strictly(file, reading.encoding, reading)
    if declared := _DECLARED.match(data):
        return _strictly(file, declared[1].decode(), reading)
    lenient = data[:1_000_000].decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f]", lenient)) > 3 * lenient.count("\ufffd") > 0:
        return _strictly(file, "utf-8", reading)  # UTF-8 but for a few bytes, which it will locate
    return _by_code_page(file, reading)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _strictly(file: File, encoding: str, reading: Reading) -> str:
    try:
        return file.data.decode(encoding)
    except UnicodeDecodeError as error:
        line = file.data[: error.start].decode(encoding, "replace").count("\n") + 1
        cause = f"line {line}: these bytes are not valid {encoding}"
    except (LookupError, ValueError):
        cause = f"line 1: the encoding {encoding!r} is not known"
    remedy = ", or correct `encoding`" if encoding == reading.encoding else ""
    raise DadgameError(f"{file.name}, {cause}. Save the file as UTF-8{remedy}.")


def _by_code_page(file: File, reading: Reading) -> str:
    """A code page leaves no mark. Take one that spells the scenario's names, or reads well."""
    data = file.data
    first = re.search(rb"[\x80-\xff]", data)
    assert first is not None
    line = len(data[: first.end()].splitlines())
    sample = re.split(rb"[\r\n]", data[first.start() : first.end() + 12])[0]
    sample = re.split(rb"[\r\n]", data[max(first.start() - 8, 0) : first.start()])[-1] + sample
    for page in _CODE_PAGES:
        with suppress(UnicodeError):
            text = data.decode(page)
            if any(not name.isascii() and name in text for name in reading.mentioned):
                break
    else:
        page, text = "cp1252", data.decode("cp1252", "replace")
        if "\ufffd" in text or _NOT_WESTERN.search(text):
            shown = (f"{sample.decode(one, 'replace')!r} in {one}" for one in _SHOWN)
            raise DadgameError(
                f"{file.name}, line {line}: the text is not UTF-8, and its code page is unclear. "
                f"It reads {', '.join(shown)}. Save the file as UTF-8, or for a network name its "
                'code page, as in encoding = "cp1251".'
            )
    doubt(
        f"{file.name} is not UTF-8, and was read as {page}: line {line} has "
        f"{sample.decode(page, 'replace')!r}. If that is wrong, save it as UTF-8 or set `encoding`."
    )
    return text


def line_at(text: str, position: int) -> int:
    """The number of the line that holds this position."""
    return text.count("\n", 0, position) + 1
