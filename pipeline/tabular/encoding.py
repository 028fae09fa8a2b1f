"""Bytes to text, in whichever encoding Windows, Excel or a logger chose."""

import codecs
import locale
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from pipeline.errors import UnreadableFileError
from pipeline.message import msg
from pipeline.tabular.faults import NoTableError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WESTERN_PAGES = ("cp1252", "cp850", "mac-roman")
_OTHER_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_OTHER_PAGES += ["cp932", "cp949", "cp950", "gbk"]
# What Western text never has: rare signs, a run of accents, a sign or a capital inside a word.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0À-ÖØ-öø-ÿŒœŠšŽž°ºª²³µ€£§©®±·×¿¡«»‘’“”–—…•´½¼¾‰]"
    r"|[À-ÿ]{4}|[^\x00-\x7f\xa0]{5}|[a-z][À-ÖØ-Þ£§¡¿¼¾…—][a-z]"
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_SAMPLE, _NAMES_WITHIN = 4096, 5_000_000


class Text(NamedTuple):
    text: str
    """Every line ends in a line feed alone."""
    encoding: str
    is_guess: bool
    """True for a code page that only the statistics of its letters suggest."""


def decode(content: bytes, encoding: str | None = None) -> Text:
    """A byte-order mark wins over `encoding`, which wins over what the bytes suggest."""
    encoding = _wide_encoding(content) or encoding
    if not (encoding or "").startswith(("utf-16", "utf-32")) and b"\r" in content:
        bare = content.replace(b"\r", b"")  # far quicker than on text
        content = bare if len(content) - len(bare) == bare.count(b"\n") else content
    if encoding:
        try:
            text, is_guess = content.decode(encoding), False
        except UnicodeError:
            raise UnreadableFileError(
                msg(
                    "It is not valid {encoding}: it is cut short, or in another encoding.",
                    encoding=encoding,
                )
            ) from None
    else:
        text, encoding, is_guess = _decode_unmarked(content)
    if len(_CONTROL.findall(text, 0, _SAMPLE)) > 2 + min(len(text), _SAMPLE) // 50:
        raise NoTableError(
            msg(
                "It is not text, a workbook, Parquet or an archive of these. If it is a logger's "
                "own format, export it as CSV."
            )
        )
    return Text(_tidy(text), encoding, is_guess)


def page_with_names(content: bytes, names: Iterable[str]) -> str | None:
    """The code page in which most of these names are found, if the text is not Unicode.

    A few letters are too few for statistics, but a name that the user typed settles it.
    """
    head, wanted = content[:_NAMES_WITHIN], [name for name in names if not name.isascii()]
    if (
        not wanted
        or head.isascii()
        or _wide_encoding(head)
        or "\ufffd" not in head.decode(errors="replace")[:-2]
    ):
        return None

    def count(page: str) -> int:
        return sum(
            name.encode(page, "ignore").decode(page) == name and name.encode(page) in head
            for name in wanted
        )

    for page in sorted((*WESTERN_PAGES, *reversed(_OTHER_PAGES)), key=count, reverse=True):
        with suppress(UnicodeError):
            content.decode(page)
            return page if count(page) else None
    return None


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 3:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_unmarked(content: bytes) -> Text:
    try:
        return Text(content.decode("utf-8"), "utf-8", False)
    except UnicodeDecodeError:
        pass
    lines = content[:1_000_000].splitlines()
    sample = b"\n".join([line[:_SAMPLE] for line in lines if not line.isascii()][:200])
    if _is_mostly_utf8(sample):
        escaped = content.decode("utf-8", "surrogateescape")
        return Text(re.sub("[\udc80-\udcff]", _stray_letter, escaped), "utf-8", False)
    for page in WESTERN_PAGES:
        if not _NOT_WESTERN.search(sample.decode(page, "replace")):
            return Text(content.decode(page, "replace"), page, page != "cp1252")
    own = codecs.lookup(locale.getencoding()).name
    page = own if own in _OTHER_PAGES else _likeliest_page(sample)
    return Text(content.decode(page, "replace"), page, page != own)


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(re.findall(r"[\x80-\u017f\u2010-\u20ac\ufeff]", text)) >= max(broken, 1)


def _stray_letter(found: re.Match[str]) -> str:
    """A letter that an editor on Windows saved into a UTF-8 file."""
    return found[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _likeliest_page(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=["cp1252", *_OTHER_PAGES]).best()
    return best.encoding if best else "cp1252"


def _tidy(text: str) -> str:
    """One kind of line end, and none of the padding and marks that joined files carry."""
    if "\r" in text:
        text = re.sub(r"\r\r?\n|\r", "\n", text)
    if "\x00" in text:  # between digits it is damage, which must not close up into a number
        text = re.sub(r"(?<=[\d.])\x00+(?=[\d.])", "\ufffd", text).replace("\x00", "")
    return text.replace("\ufeff", "").removesuffix("\x1a")
