"""Typer's help and its errors of usage, in the project's language."""

import os
import re
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

import typer
from rich.markup import escape

from flows.cli.console import speak_as, speak_in, words
from pipeline.errors import did_you_mean
from pipeline.message import Message, joined, msg

METAVARS = {
    "DATE": msg("DATE"),
    "DAY": msg("DAY"),
    "DIR": msg("DIR"),
    "FILE": msg("FILE"),
    "KEY": msg("KEY"),
    "KIND": msg("KIND"),
    "MODEL": msg("MODEL"),
    "PRESSURES": msg("PRESSURES"),
    "SOURCE": msg("SOURCE"),
    "TEXT": msg("TEXT"),
    "TIME": msg("TIME"),
    "VALUE": msg("VALUE"),
    "YYYY": msg("YYYY"),
    "ZONE": msg("ZONE"),
    "OPTIONS": msg("OPTIONS"),
    "COMMAND": msg("COMMAND"),
    "ARGS": msg("ARGS"),
}


def choose_language(arguments: Sequence[str]) -> None:
    """That of the project named, or of this folder. With neither, that of NIGHTFLOW_LANGUAGE."""
    parts = [part for each in arguments for part in re.split(r"(?<=^--project)=", each)]
    named = [after for before, after in pairwise(parts) if before == "--project"]
    speak_in(os.environ.get("NIGHTFLOW_LANGUAGE", "en"))
    folders = (Path(*named[-1:]), Path())
    speak_as(next((each for each in folders if (each / "nightflow.toml").is_file()), Path()))


def word_help(group: Any) -> None:
    """Rewrites the texts of a Typer group and its commands. Brackets in them stay text."""
    language = words()
    for command in (group, *group.commands.values()):
        command.help = escape(language.help(command.help))
        for parameter in command.params:
            parameter.help = parameter.help and escape(language.help(parameter.help))
            parameter.metavar = parameter.metavar and _in_words(parameter.metavar)
            if isinstance(parameter.show_default, str):
                parameter.show_default = language.help(parameter.show_default)
        if language.code != "en":
            _word_the_frame(command)
    if language.code != "en":
        group.subcommand_metavar = _in_words(group.subcommand_metavar)
        _word_the_panels()


def _in_words(metavar: str) -> str:
    return re.sub("[A-Z]+", lambda word: words().translate(METAVARS.get(word[0], word[0])), metavar)


def _word_the_frame(command: Any) -> None:
    """Typer has no setting for these, so its methods are wrapped."""
    say, help_option = words().translate, command.get_help_option

    def format_usage(context: Any, formatter: Any) -> None:
        pieces = " ".join(command.collect_usage_pieces(context))
        formatter.write_usage(context.command_path, pieces, prefix=say(msg("Usage:")) + " ")

    def get_help_option(context: Any) -> Any:
        if option := help_option(context):
            option.help = say(msg("Show this message and exit."))
        return option

    command.format_usage, command.get_help_option = format_usage, get_help_option
    command.options_metavar = _in_words(command.options_metavar)
    command.rich_help_panel = command.rich_help_panel and say(command.rich_help_panel)


def _word_the_panels() -> None:
    from typer import rich_utils

    say = words().translate
    rich_utils.DEFAULT_STRING = say(msg("[default: {value}]", value="{}"))
    rich_utils.REQUIRED_LONG_STRING = say(msg("[required]"))
    rich_utils.ARGUMENTS_PANEL_TITLE = say(msg("Arguments"))
    rich_utils.OPTIONS_PANEL_TITLE = say(msg("Options"))


def usage_fault(error: Any, arguments: Sequence[str]) -> str:
    """What is wrong with the command line, from Typer's error, whose own words are English."""
    context, parameter = error.ctx, getattr(error, "param", None)
    name = parameter.get_error_hint() if parameter else getattr(error, "param_hint", None)
    option = getattr(error, "option_name", None)
    if type(error).__name__ == "MissingParameter":
        fault = msg("{option} is missing.", option=name)
    elif isinstance(error, typer.BadParameter):
        own = error.message if isinstance(error.message, Message) else _allowed(parameter)
        fault = joined([msg("The value of {option} is not valid.", option=name or "?"), own])
    elif hasattr(error, "possibilities"):
        fault = msg("There is no option {option}.", option=option)
        fault += did_you_mean(str(option), error.possibilities or ())
    elif option:
        fault = msg("{option} lacks its value, or takes none.", option=option)
    elif commands := getattr(context.command, "commands", None):
        given = next(iter(arguments), "")
        fault = msg("There is no command '{name}'.", name=given) + did_you_mean(given, commands)
    else:
        fault = msg("There are more arguments than the command takes.")
    path = context.command_path if context else " ".join(["nightflow", *arguments[:1]])
    return joined([fault, msg("For help: {command} --help", command=path)])


def _allowed(parameter: Any) -> str:
    """What the option takes, or nothing if that cannot be told."""
    described = getattr(parameter, "type_descriptor", None)
    if choices := getattr(described, "choices", None):
        names = ", ".join(str(getattr(choice, "value", choice)) for choice in choices)
        return msg("It can be {choices}.", choices=names)
    kind = getattr(described, "annotation", None)
    if kind is datetime:
        return msg("Write it as {form}.", form=parameter.metavar or _in_words("YYYY-MM-DD"))
    if kind not in (int, float):
        return ""
    least, most = parameter.min, parameter.max
    return joined(
        [
            msg("It is a whole number.") if kind is int else msg("It is a number, such as 2.5."),
            "" if least is None else msg("The least is {least}.", least=least),
            "" if most is None else msg("The most is {most}.", most=most),
        ]
    )
