"""Units as people write them, and their factors to m3/h, m3 and metres of head."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Literal

from pipeline.tabular.names import any_of

StoredUnit = Literal["m3/h", "m3", "m"]

US_GALLON_M3 = 0.003785411784
IMPERIAL_GALLON_M3 = 0.00454609
FOOT_M = 0.3048
METRES_PER_KPA = 1 / 9.80665

VOLUMES_M3 = {
    "m3 mc cbm kl cum cubicmetres cubicmeters metroscubicos": 1.0,
    "l lt lts ltr litre litres liter liters litro litros litri": 0.001,
    "hl": 0.1,
    "ml": 1000.0,  # Megalitres: no water main is metered in millilitres.
    "hm3": 1e6,
    "gal usgal gallons": US_GALLON_M3,
    "kgal": 1e3 * US_GALLON_M3,
    "mgal": 1e6 * US_GALLON_M3,
    "impgal ukgal igal": IMPERIAL_GALLON_M3,
    "ft3 cf cuft": FOOT_M**3,
}
DURATIONS_H = {
    "s sec seg sek second segundo": 1 / 3600,
    "min minute minuto": 1 / 60,
    "h hr hour hora ora heure std": 1.0,
    "d day dia j jour tag giorno": 24.0,
}
HEADS_M = {
    "m mca mws mwc mh2o mce mcda mwg mhead metres meters metros metri": 1.0,
    "cm cmh2o cmca cmws": 0.01,
    "mmh2o mmca mmws": 0.001,
    "ft feet fth2o": FOOT_M,
    "bar bars barg bares": 100 * METRES_PER_KPA,
    "mbar hpa": 0.1 * METRES_PER_KPA,
    "pa": 0.001 * METRES_PER_KPA,
    "kpa": METRES_PER_KPA,
    "mpa": 1000 * METRES_PER_KPA,
    "psi psig": 6.894757293 * METRES_PER_KPA,
    "atm": 101.325 * METRES_PER_KPA,
    "kg/cm2 kgf/cm2 kp/cm2": 10.0,
}
FLOW_ABBREVIATIONS = {
    "lps": "l/s",
    "lpm": "l/min",
    "lph": "l/h",
    "cmh": "m3/h",
    "cmd": "m3/d",
    "cms": "m3/s",
    "cumecs": "m3/s",
    "gpm": "gal/min",
    "usgpm": "gal/min",
    "gph": "gal/h",
    "gpd": "gal/d",
    "mgd": "mgal/d",
    "igpm": "impgal/min",
    "cfs": "ft3/s",
    "cfm": "ft3/min",
}
EXAMPLES: dict[StoredUnit, str] = {
    "m3/h": any_of(["l/s", "m3/h", "l/min", "m3/d", "Ml/d", "gpm"]),
    "m3": any_of(["m3", "l", "Ml", "gal", "ft3"]),
    "m": any_of(["m", "mca", "mWS", "bar", "kPa", "kg/cm2", "psi"]),
}


@dataclass(frozen=True)
class Unit:
    stored: StoredUnit
    factor: float
    """Multiplies a value in this unit to give one in `stored`."""


@cache
def parse_unit(written: str) -> Unit | None:
    """`L/S`, `m³/h`, `m.c.a.` and the like; None for a unit that is none of ours."""
    plain = unicodedata.normalize("NFKD", written).casefold().replace(" per ", "/")
    text = re.sub(r"[^a-z0-9/%]", "", re.sub(r"[\s.*·]([a-z]+)\^?[-−]1$", r"/\1", plain))
    return _known_units().get(FLOW_ABBREVIATIONS.get(text, text))


@cache
def _known_units() -> dict[str, Unit]:
    volumes, durations = _by_name(VOLUMES_M3), _by_name(DURATIONS_H)
    flows = {
        f"{volume}{slash}{duration}": Unit("m3/h", m3 / hours)
        for volume, m3 in volumes.items()
        for duration, hours in durations.items()
        for slash in ("/", "")
    }
    return (
        flows
        | {name: Unit("m3", m3) for name, m3 in volumes.items()}
        | {name: Unit("m", metres) for name, metres in _by_name(HEADS_M).items()}
    )


def _by_name(table: dict[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in table.items() for name in names.split()}
