"""Telling how a text file was saved."""

import codecs
import re
from collections.abc import Callable

from ..problem.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
CODE_PAGES = ("cp1252", "cp1250", "cp1254", "cp1257", "cp850", "mac_roman", *_OTHER_SCRIPTS)
# Bytes that are letters in Central Europe, but signs or nothing in the West.
_CENTRAL_LETTERS = re.compile(
    rb"[\x8d\x8f\x9d]|[\xa3\xa5\xaf\xb3\xb9\xbe\x9f][a-z\xe0-\xff]|[a-z]{2}[\xb3\xb9\xbf\x9f]"
)
_SAMPLE = 1_000_000
_WAY_OUT = "Name the encoding, as in --encoding gbk, or save the file as UTF-8."


def require_encoding(name: str) -> None:
    try:
        b"a".decode(name, errors="replace")
    except (LookupError, ValueError, TypeError):
        raise InputError(f'--encoding: "{name}" is not known. Examples are utf-8, cp1252, cp1250 and gbk.') from None


def decode(content: bytes, stated: str | None, tell: Callable[[str], object]) -> str:
    """A byte order mark is believed before the stated encoding. `tell` hears of a guess."""
    encoding = _marked(content) or stated or _wide(content)
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"byte {error.start} is not valid {encoding} text. {_WAY_OUT}") from None
        lenient = content[:_SAMPLE].decode(errors="replace")
        if len(re.findall("[^\x00-\x7f\ufffd]", lenient)) > lenient.count("\ufffd"):
            line = content.count(b"\n", 0, error.start) + 1
            cause = "is not UTF-8, as the rest of the file is. Type that line anew, or name the file's --encoding."
            raise InputError(f"line {line}: {cause}") from None
    encoding = _code_page(content[:_SAMPLE])
    if b"\0" in content or "\ufffd" in (text := content.decode(encoding, errors="replace")):
        raise InputError(f"is not a text file, or not in a known encoding. {_WAY_OUT}")
    tell(f"read as {encoding}, which is a guess. If names look wrong: {_WAY_OUT}")
    return text


def _marked(content: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)


def _wide(content: bytes) -> str | None:
    head = content[:2000]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def _code_page(content: bytes) -> str:
    """Latin scripts have a few accents in a word. Statistics tell them apart badly, but do tell other scripts."""
    runs = re.findall(rb"[\x80-\xff]+", content)
    if sum(len(run) for run in runs if len(run) > 3) > sum(map(len, runs)) / 2:
        from charset_normalizer import from_bytes

        if guess := from_bytes(b" ".join(runs), cp_isolation=_OTHER_SCRIPTS).best():
            return guess.encoding
    return "cp1250" if _CENTRAL_LETTERS.search(content) else "cp1252"
