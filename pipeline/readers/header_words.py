"""What headers mean, in English, Spanish, Portuguese, Italian, French and German."""

import re

from pipeline.tabular.names import key_of, without_unit, word_set, words

HOUR = word_set("time hour hours hr hhmm hora horas horario ora orario heure uhrzeit zeit stunde")
TIME = HOUR | word_set(
    "date datetime timestamp stamp ts dt day epoch unix unixtime period interval fecha fechahora"
    " dia tiempo instante periodo data datahora dataora tempo giorno horodatage horodate temps"
    " jour datum zeitstempel zeitpunkt datumzeit tstamp 时间 時間 日期"
)
START = word_set("start from begin beginning inicio desde inizio dal debut von beginn anfang")
END = word_set("end ending to until fin final hasta fim ate fine bis ende")
INCIDENTAL = word_set(
    "max min tmx tmn maximum minimum peak received created updated modified exported inserted"
    " upload uploaded installed last recepcion recibido envio creacion instalacion empfangen"
)
"""Mark a time that is not the reading's own."""
_BESIDE_TIME = word_set(
    "and y e et und of de del da di la local locale lokal utc gmt cet cest mez bst iso s ms"
    " reading read sample log logged record event measurement lectura medida medicion registro"
    " t marca leitura lettura mesure messung"
)
VALUE = word_set(
    "value values val valuey v reading result measurement data rawvalue datavalue numericvalue"
    " valor valores lectura dato leitura valore lettura valeur wert messwert varvalue"
    " avg average mean media promedio moyenne mittelwert floatvalue intvalue doublevalue"
)
_QUALITY = word_set(
    "quality qual qc qf flag flags status state validity valid validation calidad estado validez"
    " valido qualidade qualita stato qualite etat statut validite qualitat qualitaet gute guete"
    " opcquality questionable integrity dataintegrity"
)
REMARK = word_set(
    "comment comments note notes remark remarks user operator source event alarm mode weekday"
    " comentario comentarios nota notas observacion observaciones usuario origen evento alarma"
    " commentaire bemerkung kommentar"
)
_UNIT = word_set(
    "unit units uom engunits engineeringunits unidad unidades unidade unita unite einheit"
)
_TAGS = (
    "tag id name item point series signal channel variable parameter measure quantity metric"
    " sensor meter logger device site station location dma zone sector district asset serial"
    " etiqueta nombre punto senal canal parametro magnitud medida medidor contador equipo sitio"
    " estacion zona codigo identificador nome ponto sinal estacao setor grandeza punti segnale"
    " canale variabile sensore contatore stazione distretto grandezza codice nom voie capteur"
    " compteur parametre grandeur secteur identifiant messstelle kanal datenpunkt zahler"
    " standort bezeichnung messgrosse code"
)
_TAG_PARTS = "|".join(
    [*_TAGS.split(), "no", "nr", "number", "ref", "path", "key", "de", "del", "data"]
)
_TAG = re.compile(f"(?:{_TAG_PARTS}){{1,3}}")
_ROW_NUMBER = word_set("record rec recno row n no nr num seq unnamed0 fila registro lfdnr")
_SUMMARY = word_set(
    "total totals totales totale sum suma soma somma somme summe gesamt subtotal min minimum"
    " minimo max maximum maximo massimo mean average avg media promedio moyenne mittelwert count"
)


def names_time(header: str) -> bool:
    """True of `Date/Time (UTC)` and `Fecha y hora`, but not of `Time zone` or `Run time`."""
    found = {word for word in words(re.sub(r"[(\[].*", "", header)) if not word.isdigit()}
    allowed = TIME | START | END | _BESIDE_TIME
    spelled = {word for word in found if re.fullmatch(r"([dmyhsajt])\1+", word)}
    return bool(found & TIME) and found - spelled <= allowed


def has_word(header: str, meaning: frozenset[str]) -> bool:
    return not meaning.isdisjoint(words(header))


def names_value(header: str) -> bool:
    """Whether a header says no more than `Value`."""
    return key_of(without_unit(header)) in VALUE


def names_tag(header: str) -> bool:
    return bool(_TAG.fullmatch(key_of(header)[:60])) and not names_row_number(header)


def names_remark(header: str) -> bool:
    """`User` is who typed the row, but `User key` is whose meter it is."""
    return has_word(header, REMARK) and not has_word(header, frozenset({"id", "key", "code"}))


def names_unit(header: str) -> bool:
    return key_of(header) in _UNIT


def names_row_number(header: str) -> bool:
    return header == "#" or key_of(header) in _ROW_NUMBER


def names_summary(cell: str) -> bool:
    """Whether a row that starts so holds totals or extremes."""
    return not _SUMMARY.isdisjoint(words(cell)[:2])


def quality_subject(header: str) -> str | None:
    """What a column gives the quality of: `flow` for `Flow QC`, and no name for `Quality`."""
    found = words(without_unit(header))
    if _QUALITY.isdisjoint(found):
        return None
    beside = _QUALITY | {"code", "codigo", "data", "opc", "de", "del", "value"}
    return "".join(word for word in found if word not in beside)


def is_continental(header: str) -> bool:
    """Whether a time's header is in a language that writes decimal commas."""
    english = word_set(
        "time hour hours hr date datetime timestamp stamp ts dt day epoch unix period"
    )
    return has_word(header, TIME) and not has_word(header, english | {"unixtime", "interval"})
