"""A vendor's quality codes to good or bad."""

import re

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipeline.message import msg
from pipeline.readers.grid import coded
from pipeline.readers.job import ReadRequest, toml
from pipeline.tabular.names import key_of, shown
from pipeline.tabular.numbers import means_no_reading, means_no_value

_GOOD = re.compile(
    r"good.*|ok|g|v|valid(?:[oae]|ated|ad[oa]|ato)?|normal|approved|verified|measured|raw|actual"
    r"|buen[oa]?|correct[oa]?|bo[am]|buon[oa]|bon(?:ne)?|gut|gultig|medid[oa]|real|pass(?:ed)?"
)
_BAD = re.compile(
    r"(?:bad|uncertain|invalid|suspect|questionable|doubtful|notvalid|novalid|nonvalid|error).*"
    r"|b|nok|ko|poor|stale|unreliable|rejected|mal[oa]?|dudos[oa]|inciert[oa]|sospechos[oa]|erroneo"
    r"|ma|ruim|duvidos[oa]|suspeit[oa]|cattiv[oa]|incert[oa]|errat[oa]|mauvaise?|douteu(?:x|se)"
    r"|incertaine?|schlecht|unsicher|ungultig|gestort|storung|comm(?:s|unication)?(?:fail|los).*"
)
_YES, _NO = {"true", "yes", "y", "si", "1"}, {"false", "no", "n", "0"}
_OPC_GOOD = range(192, 220)
_OPC_SURE = {"192", "193", "194", "195", "216", "217", "218", "219"}
"""The good codes that OPC defines. Others near them, such as 200, belong to other schemes."""
_OPC_UA_UNCERTAIN = 0x4000_0000


def is_quality_word(cell: str) -> bool:
    key = key_of(cell)
    return len(key) > 1 and bool(_GOOD.fullmatch(key) or _BAD.fullmatch(key))


def bad_marks(header: str, cells: pl.Series, job: ReadRequest) -> NDArray[np.bool_]:
    """A code that is not known is good, with a doubt if the column has others too."""
    distinct, places = coded(cells)
    codes = [re.sub(r"\.0+$", "", text.strip()) for text in distinct]
    is_opc = not _OPC_SURE.isdisjoint(codes)
    verdicts = [_is_bad(code, key_of(header), is_opc, job) for code in codes]
    unknown = [code for code, verdict in zip(codes, verdicts, strict=True) if verdict is None]
    is_stated = job.rule.bad_quality or job.rule.good_quality
    if unknown and len(codes) > 1 and not is_stated:
        counts = dict(zip(codes, np.bincount(places), strict=True))
        if all(len(code) <= 1 and not code.isdigit() for code in codes) and {"V", "G"} & {*codes}:
            good = [code for code in codes if code in ("V", "G")]
            job.doubt(
                msg(
                    "Under {column}, {code} is taken for valid, and {codes} for bad.",
                    column=shown(header),
                    code=good[0],
                    codes=", ".join(map(shown, unknown[:6])),
                ),
                f"good_quality = {toml(good)}",
            )
            verdicts = [verdict is not False for verdict in verdicts]
        else:
            listed = sorted({*unknown, *({"0"} & {*codes})})[:8]
            job.doubt(
                msg(
                    "The codes {codes} under {column} are not known, and their readings are taken "
                    "as good.",
                    codes=", ".join(map(shown, listed)),
                    column=shown(header),
                ),
                f"bad_quality = {toml([min(unknown, key=counts.__getitem__)])}",
            )
    return np.array([bool(verdict) for verdict in verdicts])[places]


def _is_bad(code: str, header: str, is_opc: bool, job: ReadRequest) -> bool | None:
    key = key_of(code) if code[:1] != "-" else code
    for listed, verdict in ((job.rule.bad_quality, True), (job.rule.good_quality, False)):
        if code.casefold() in (each.casefold() for each in listed):
            return verdict
    if job.rule.good_quality:
        return bool(code)
    if _GOOD.fullmatch(key) or means_no_value(code):
        return False
    if _BAD.fullmatch(key) or means_no_reading(code):
        return True
    if header.startswith("valid") and key in _YES | _NO:
        return key in _NO
    if header == "questionable" and key in _YES | _NO:
        return key in _YES
    if key.isdecimal() and (is_opc or int(key[:12]) >= _OPC_UA_UNCERTAIN):
        return int(key[:12]) not in _OPC_GOOD
    return False if key == "0" else None
