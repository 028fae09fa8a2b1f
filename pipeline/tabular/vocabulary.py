"""Other ways to write the registers' headers and choices, Spanish above all."""

from pipeline.tabular.names import key_of


def _keys(table: dict[str, str]) -> dict[str, frozenset[str]]:
    return {name: frozenset(map(key_of, others.split())) for name, others in table.items()}


HEADERS = _keys(
    {
        "connections": "acometidas conexiones número_de_acometidas n_acometidas nº_acometidas"
        " service_connections",
        "mains_km": "red_km km_red km_de_red longitud_red_km longitud_de_red_km mains_length_km",
        "service_km": "acometidas_km longitud_acometidas_km",
        "pressure_m": "presión_m presión_mca presión_media_m presión_media_mca pressure_mca",
        "population": "población habitantes",
        "households": "viviendas hogares",
        "night_use_m3h": "consumo_nocturno_m3h",
        "supply_hours": "horas_de_servicio horas_servicio horas_de_suministro",
        "rigid_km": "rígida_km rígido_km",
        "mains_bursts_per_year": "roturas_red_por_año",
        "service_bursts_per_year": "roturas_acometidas_por_año",
        "last_survey": "última_inspección",
        "crew": "cuadrilla",
        "model": "modelo",
        "channel": "canal",
        "role": "rol función",
        "unit": "unidad unidades units",
        "file": "archivo fichero files",
        "column": "columna",
        "kind": "tipo",
        "scale": "escala",
        "offset": "desfase desplazamiento",
        "min": "mínimo minimum",
        "max": "máximo maximum",
        "node": "nodo nudo",
        "start": "inicio fecha_inicio fecha_de_inicio desde start_date",
        "end": "fin fecha_fin fecha_de_fin hasta end_date",
        "asset": "elemento activo",
        "flow_m3h": "caudal_m3h",
        "size": "tamaño",
        "count": "cantidad",
        "leak_m3": "fuga_m3",
        "note": "notes nota notas observaciones",
        "month": "mes",
        "billed_m3": "facturado_m3 volumen_facturado_m3",
        "input_m3": "entrada_m3 inyectado_m3 suministrado_m3",
        "unbilled_m3": "no_facturado_m3",
        "diameter_mm": "diámetro_mm",
        "length_km": "longitud_km",
    }
)
STAND_INS = _keys(
    {
        "sector": "dma dma_id sector_id id_sector district distrito zone zona",
        "connections": "properties",
        "mains_km": "length_km longitud_km",
        "channel": "tag señal",
        "start": "date fecha",
        "kind": "type event evento",
        "month": "period periodo date fecha",
        "diameter_mm": "dn",
    }
)
"""Headers that are too common to claim, unless a required column is missing without them."""

CHOICES = _keys(
    {
        "inflow": "entrada inlet",
        "outflow": "salida outlet",
        "shared_inflow": "entrada_compartida",
        "pressure": "presión",
        "large_user": "gran_consumidor gran_usuario gran_cliente",
        "monitor": "monitoreo seguimiento",
        "rate": "caudal instantáneo",
        "counter": "contador totalizador acumulado totaliser totalizer",
        "volume": "volumen",
    }
)
