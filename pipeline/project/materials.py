"""Whether a pipe material is rigid or flexible, from its name in English or Spanish."""

import re
import unicodedata
from functools import cache
from typing import Literal

Stiffness = Literal["rigid", "flexible"]

# Single words, since registers add grades and linings: "PE100 SDR17", "hierro dúctil K9".
RIGID = """
    iron cast ductile spun ci cip cicl di dip dicl si gi galvanised galvanized galv steel st stl ms
    mscl ss asbestos cement ac acp concrete conc rc rcp psc pccp copper cu lead pb clay metal rigid
    hierro fierro fundicion fundido ductil hf hd hfd hg ff fd fg fo fogo fofo fu fun galvanizado
    acero asbesto amianto cemento fibrocemento uralita eternit fc hormigon concreto ha ccp cobre
    plomo ca gres metalico rigido rigida
"""
FLEXIBLE = """
    pvc upvc pvcu opvc pvco mopvc mpvc pvcm cpvc pe hdpe mdpe ldpe hppe pex pp ppr abs grp frp
    polyethylene polythene poly alkathene polypropylene polybutylene polyvinyl fibreglass fiberglass
    plastic flexible
    pead pad pebd pemd pehd peld prfv polietileno polipropileno polibutileno policloruro poliester
    polivinilo vidrio plastico
"""
# Words that only qualify another: "PE HD" is polyethylene, and "PVC rígido" is still a plastic.
QUALIFIERS = frozenset({"hd", "rigid", "rigido", "rigida", "flexible"})
WORDS: dict[str, Stiffness] = {
    **dict.fromkeys(RIGID.split(), "rigid"),
    **dict.fromkeys(FLEXIBLE.split(), "flexible"),
}


@cache
def stiffness(
    material: str, own_rigid: tuple[str, ...] = (), own_flexible: tuple[str, ...] = ()
) -> Stiffness | None:
    """None for a name that is unknown, or that names both kinds. The user's own names win."""
    name = _plain(material)
    if name in map(_plain, own_rigid):
        return "rigid"
    if name in map(_plain, own_flexible):
        return "flexible"
    words = re.findall(r"[a-z]+", name)
    known = {word for word in (*words, "".join(words)) if word in WORDS}
    kinds = {WORDS[word] for word in known - QUALIFIERS or known}
    return kinds.pop() if len(kinds) == 1 else None


def _plain(name: str) -> str:
    """Lower case, with no accents, ordinal signs or outer spaces: `Hº Dº` is `h d`."""
    letters = unicodedata.normalize("NFD", name.casefold())
    return letters.encode("ascii", "ignore").decode().strip() or name.casefold().strip()
