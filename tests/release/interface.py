"""Describes what the code in this folder offers. At a release, record it:

python -m tests.release.interface > tests/release/VERSION.json
"""

import inspect
import json
import pkgutil
from importlib import import_module
from typing import get_args

from pydantic import BaseModel
from typer.main import get_command

REGISTERS = {
    "sectors": "Sector",
    "channels": "Channel",
    "events": "Event",
    "billing": "BilledMonth",
    "pipes": "Pipe",
    "users": "User",
    "tanks": "TankLevel",
    "dismissed": "Dismissed",
}
OFFERED = {
    "flows.cli.app": ["main"],
    "flows.served": ["nightly_run", "recalculate_ell", "backfill"],
    "pipeline.errors": ["NightflowError", "InputError", "UnreadableFileError", "StoreBusyError"],
    "pipeline.project.folder": ["Project", "load_project"],
    "pipeline.project.settings": ["Settings", "Store"],
    "pipeline.readers.formats": ["Format"],
    "pipeline.steps.economics": ["ell_inputs", "leak_model", "work_out_economics"],
    "pipeline.steps.runner": ["Hooks", "Job", "Outcome", "run_job"],
}


def commands():
    from flows.cli.app import build_app

    return {
        name: [flag for option in command.params for flag in option.opts + option.secondary_opts]
        for name, command in get_command(build_app()).commands.items()
    }


def fields(model, prefix=""):
    for name, field in model.model_fields.items():
        yield prefix + name
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from fields(kind, f"{prefix}{name}.")


def settings():
    return {"nightflow.toml": list(fields(import_module("pipeline.project.settings").Settings))}


def registers():
    return {
        name: list(fields(getattr(import_module(f"pipeline.project.{name}"), model)))
        for name, model in REGISTERS.items()
    }


def parameters(offered):
    """The names that a function or a class is called with, in order. A constant has none."""
    try:
        return list(inspect.signature(offered).parameters)
    except (TypeError, ValueError):
        return []


def python_names():
    found = {
        module: {name: parameters(getattr(import_module(module), name)) for name in names}
        for module, names in OFFERED.items()
    }
    front = import_module("nightflow")
    found["nightflow"] = {name: parameters(getattr(front, name)) for name in front.__all__}
    found["nightflow"] |= {
        f"Project.{name}": parameters(value)
        for name, value in vars(front.Project).items()
        if not name.startswith("_")
    }
    methods = import_module("pipeline.methods")
    for _, module, _ in pkgutil.walk_packages(methods.__path__, "pipeline.methods."):
        found[module] = {
            name: parameters(value)
            for name, value in vars(import_module(module)).items()
            if not name.startswith("_") and getattr(value, "__module__", None) == module
        }
    return found


if __name__ == "__main__":
    parts = commands, settings, registers, python_names
    print(json.dumps({part.__name__: part() for part in parts}, indent=1))
