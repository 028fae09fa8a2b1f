"""What pydantic finds wrong with a setting, a cell or an argument, as a message of our own."""

import re

from pydantic_core import ErrorDetails

from pipeline.message import msg, msg_n
from pipeline.tabular.names import any_of

_WANTED = {
    "float": msg("a valid number"),
    "finite": msg("a finite number"),
    "int": msg("a valid integer"),
    "bool": msg("true or false"),
    "string": msg("text in quotes"),
    "date": msg("a date, such as 2025-03-31"),
    "datetime": msg("a date, such as 2025-03-31"),
    "time": msg("a time, such as 03:00"),
    "tuple": msg("a list in square brackets"),
    "dict": msg("a table of settings"),
    "model": msg("a table of settings"),
}
"""By the first word of the fault's type."""


def fault_in_words(fault: ErrorDetails, with_input: bool = False) -> str:
    """What follows the name of a setting. A validator's own message is given as it is."""
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    if fault["type"] == "missing":
        return msg("this setting is required.")
    if fault["type"] == "extra_forbidden":
        return msg("there is no such setting.")
    if with_input:
        given = repr(fault["input"])
        return msg("should be {wanted}, not {given}.", wanted=wanted(fault), given=given)
    return msg("should be {wanted}.", wanted=wanted(fault))


def as_sentence(text: str) -> str:
    return text if text.endswith(".") else text + "."


def choices(fault: ErrorDetails) -> list[str]:
    """Those of a `literal_error`."""
    return re.findall("'([^']*)'", fault["ctx"]["expected"])


def wanted(fault: ErrorDetails) -> str:
    """What the value should be. A limit is shown as it would be typed."""
    facts = {
        name: int(fact) if isinstance(fact, float) and fact.is_integer() else fact
        for name, fact in fault.get("ctx", {}).items()
    }
    match fault["type"]:
        case "greater_than":
            return msg("greater than {limit}", limit=facts["gt"])
        case "greater_than_equal":
            return msg("greater than or equal to {limit}", limit=facts["ge"])
        case "less_than":
            return msg("less than {limit}", limit=facts["lt"])
        case "less_than_equal":
            return msg("less than or equal to {limit}", limit=facts["le"])
        case "too_long":
            return msg_n("a list of {count} value", "a list of {count} values", facts["max_length"])
        case "literal_error":
            return any_of(f"'{choice}'" for choice in choices(fault))
    return _WANTED.get(fault["type"].partition("_")[0]) or msg("a value of another kind")
