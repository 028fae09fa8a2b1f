"""What `calibrate` and `locate` share."""

import importlib.util
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import time
from pathlib import Path
from typing import Annotated

import typer

from pipeline.errors import InputError, NightflowError, os_cause
from pipeline.message import msg


def above_zero(value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise typer.BadParameter(msg("It must be a number above zero."))
    return value


def time_of_day(text: str) -> time:
    found = re.fullmatch(r"([01]?\d|2[0-3])(?::([0-5]\d)(?::00)?)?", text.strip())
    if not found:
        raise typer.BadParameter(
            msg("'{text}' is not a time of day. Write it as in 03:00.", text=text)
        )
    return time(int(found[1]), int(found[2] or 0))


ModelArgument = Annotated[
    Path | None,
    typer.Argument(metavar="MODEL.inp", help="The EPANET model. It is never changed."),
]
LimitOption = Annotated[
    float,
    typer.Option(callback=above_zero, help="The error at the gauges over which a model is poor."),
]


def require_epanet() -> None:
    if importlib.util.find_spec("epanet_plus") is None:
        raise NightflowError(
            msg(
                'This command needs the EPANET engine. Add it with: pip install "nightflow[epanet]"'
            )
        )


def refuse_to_overwrite(target: Path | None, inputs: Iterable[Path | None]) -> None:
    if target is None or not target.exists():
        return
    if any(path and path.exists() and target.samefile(path) for path in inputs):
        raise InputError(
            msg("{file} is an input, and is never changed. Choose another name.", file=target)
        )


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise NightflowError(
            msg(
                "{path} cannot be written: {cause}. Choose another name or folder.",
                path=path,
                cause=os_cause(error),
            )
        ) from None
