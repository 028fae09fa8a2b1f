"""Follows docs/tutorial.md from its own text, and checks what it says the reader will see."""

import re
import shlex
import shutil
from datetime import date
from pathlib import Path

import pytest

from pipeline.demo import scenario
from pipeline.demo.network import simulate
from pipeline.demo.utility import SEED
from tests.flows.small_utility import query

TEXT = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text(encoding="utf-8")
SECTIONS = dict(enumerate(TEXT.split("\n## ")))


def follow(section, here, nightflow, demo_project):
    """Does each block of a section. Gives the folder that it ends in, and what was printed."""
    printed = ""
    for block in re.finditer(r"(?s)```(\w+)\n(.*?)```", section):
        kind, lines = block[1], block[2].splitlines()
        if kind == "csv":
            name = re.findall(r"(?:Open|Fill in|a new file,) `(\w+\.csv)`", section)[0]
            (here / name).write_text(block[2], encoding="utf-8")
        for line in lines if kind == "toml" else ():
            settings = (here / "nightflow.toml").read_text(encoding="utf-8")
            mended, count = re.subn(rf"(?m)^# {line.split()[0]} = .*", line, settings)
            assert count == 1, line
            (here / "nightflow.toml").write_text(mended, encoding="utf-8")
        for line in lines if kind == "sh" else ():
            match shlex.split(line):
                case ["nightflow", "demo", folder]:
                    shutil.copytree(demo_project / "inbox", here / folder / "inbox")
                case ["nightflow", *arguments]:
                    done = nightflow(*arguments, cwd=here)
                    assert "Warning" not in done.stderr
                    printed += done.stdout
                case ["cp", "-r", source, target]:
                    shutil.copytree(here / source, here / target / Path(source).name)
                case ["cd", folder]:
                    here /= folder
                case _:
                    pytest.fail(f"The test cannot do: {line}")
    return here, printed


def claim(section, pattern):
    return re.search(pattern, " ".join(section.split())).groups()


def test_the_tutorial_gives_what_it_says(tmp_path, nightflow, demo_project):
    here, printed = tmp_path, {}
    for number in range(1, 7):
        here, printed[number] = follow(SECTIONS[number], here, nightflow, demo_project)

    means = claim(SECTIONS[2], r"a mean of (\d+) and pressure of (\d+)")
    shown = re.findall(r"Castle \w+ +- +[\d,]+ +[\d.]+ +([\d.]+)", printed[2])
    assert [round(float(mean)) for mean in shown] == list(map(int, means))

    losses_m3 = dict(query(here, "SELECT sector, carl_m3 FROM ell"))
    planted_m3 = {
        design.name: simulate(design, SEED).daily_leak_m3[-365:].sum()
        for design in scenario.DESIGNS
        if design.name in losses_m3
    }
    assert (len(losses_m3), losses_m3) == (4, pytest.approx(planted_m3, rel=0.1))

    page = (here / "reports" / "latest" / "index.html").read_text(encoding="utf-8")
    surveys = " ".join(re.sub("<.*?>", " ", page.partition('id="surveys"')[2]).split())
    first, finds = claim(SECTIONS[6], r"(\w+) heads the list to survey, with (about .*? to find)")
    assert re.search(rf"Survey next \d+ {first} {finds}", surveys)
    silent, day = claim(SECTIONS[6], r"(\w+)'s logger has been silent since (\d+) December")
    assert query(here, "SELECT DISTINCT sector, last_day FROM channels WHERE is_silent") == [
        (silent, date(2025, 12, int(day)))
    ]
    repairs = "SELECT strftime(day, '%B %Y'), logged FROM repairs WHERE sector = 'Castle'"
    (month,) = claim(SECTIONS[6], r"Its leakage drops in (\w+ \d+)")
    assert query(here, repairs) == [(month, False)]

    follow(SECTIONS[7], here, nightflow, demo_project)
    assert query(here, repairs) == [(month, True)]
    assert query(here, "SELECT sector, kind, saved_m3h > 0 FROM interventions") == [
        ("Castle", "survey", True)
    ]
