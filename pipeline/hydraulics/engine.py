"""The EPANET engine on a model in memory, in metres and m3/h whatever the model's units."""

import locale
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from epanet_plus import EpanetAPI
from epanet_plus import EpanetConstants as En

from pipeline.errors import InputError, NightflowError
from pipeline.hydraulics.inp import ModelFile
from pipeline.message import joined, msg
from pipeline.methods.leak_search.network import Network
from pipeline.methods.units import DAY_S, Floats

M_PER_FOOT = 0.3048
PSI_PER_FOOT = 0.4333
M3_PER_US_GALLON = 0.003785411784
US_FLOWS_M3H = {
    En.EN_CFS: M_PER_FOOT**3 * 3600,
    En.EN_GPM: M3_PER_US_GALLON * 60,
    En.EN_MGD: M3_PER_US_GALLON * 1e6 / 24,
    En.EN_IMGD: 0.00454609 * 1e6 / 24,
    En.EN_AFD: M_PER_FOOT**3 * 43_560 / 24,
}
SI_FLOWS_M3H = {
    En.EN_LPS: 3.6,
    En.EN_LPM: 0.06,
    En.EN_MLD: 1000 / 24,
    En.EN_CMH: 1.0,
    En.EN_CMD: 1 / 24,
    En.EN_CMS: 3600.0,
}

# A leak moves pressures by centimetres, so the usual accuracy of 0.001 is tightened.
ACCURACY = 1e-5
TRIALS = 200
# All of EPANET's warnings but the first, "unbalanced", come with a solution.
WARNINGS = [2, 3, 4, 5, 6]
# EPANET meets the demand of a node that is cut off by drawing its pressure down without limit.
CUT_OFF_M = -200.0
MOST_CUT_OFF = 0.01
FAULTS_SHOWN = 5


class UnsolvableError(NightflowError):
    """EPANET reads the model but finds no flows and pressures for it."""


class Engine:
    """An open model. Arrays have a value for each node or link, in the order of `network`."""

    def __init__(self, model: ModelFile, api: Any, as_written: bool) -> None:
        self.model = model
        self.api = api
        units = api.getflowunits()
        is_us = units in US_FLOWS_M3H
        self.m3h_per_flow: float = (US_FLOWS_M3H | SI_FLOWS_M3H)[units]
        self.m_per_length = M_PER_FOOT if is_us else 1.0
        gravity = api.getoption(En.EN_SP_GRAVITY)
        self._m_per_emitter_pressure = M_PER_FOOT / (PSI_PER_FOOT * gravity) if is_us else 1.0
        self.exponent: float = api.getoption(En.EN_EMITEXPON)
        self.duration_s: int = api.gettimeparam(En.EN_DURATION)
        self._step_s: int = api.gettimeparam(En.EN_HYDSTEP)
        self.own_accuracy: float = api.getoption(En.EN_ACCURACY)
        self._accuracy = self.own_accuracy if as_written else ACCURACY
        self.trials = max(TRIALS, int(api.getoption(En.EN_TRIALS)))
        self.node_types = np.array([api.getnodetype(i) for i in self._numbers(En.EN_NODECOUNT)])
        self.link_types = np.array([api.getlinktype(i) for i in self._numbers(En.EN_LINKCOUNT)])
        self.network = self._read_network(mm_per_diameter=25.4 if is_us else 1.0)
        self._cut_off: set[str] = set()
        api.setreport("MESSAGES NO")
        if not as_written:
            api.setoption(En.EN_TRIALS, self.trials)
            api.setoption(En.EN_UNBALANCED, 10)

    def node_values(self, code: int) -> Floats:
        # getnodevalues_numpy never frees its array.
        return np.array(self.api.getnodevalues(code))

    def link_values(self, code: int) -> Floats:
        return np.array(self.api.getlinkvalues(code))

    def pressures_m(self) -> Floats:
        """From heads, which unlike EPANET's pressures have only two possible units."""
        return self.node_values(En.EN_HEAD) * self.m_per_length - self.network.elevation_m

    def leakage_m3h(self) -> Floats:
        """The flow of emitters, and of the pipe leaks that EPANET 2.3 can model."""
        flows = self.node_values(En.EN_EMITTERFLOW) + self.node_values(En.EN_LEAKAGEFLOW)
        return flows * self.network.is_junction * self.m3h_per_flow

    def emitter_unit(self, exponent: float) -> float:
        """The m3/h per m^N in a coefficient of 1. US models count pressure in psi."""
        return float(self.m3h_per_flow / self._m_per_emitter_pressure**exponent)

    def emitters(self) -> Floats:
        """Coefficients in m3/h per m^N."""
        return self.node_values(En.EN_EMITTER) * self.emitter_unit(self.exponent)

    @property
    def varies_with_time(self) -> bool:
        """False for a steady-state model, which has one state for every hour."""
        patterns = self._numbers(En.EN_PATCOUNT)
        return self.duration_s > 0 or any(self.api.getpatternlen(i) > 1 for i in patterns)

    @property
    def warnings(self) -> list[str]:
        """Of the simulations so far. A few stray nodes with no supply do not spoil the rest."""
        nodes = ", ".join(f"'{node}'" for node in sorted(self._cut_off)[:FAULTS_SHOWN])
        count = len(self._cut_off)
        warning = msg(
            "The model cannot supply {count} of its nodes: {nodes}.", count=count, nodes=nodes
        )
        return [warning] if count else []

    def seconds_to(self, clock: time) -> int:
        """From the model's start until its clock first shows this time."""
        seconds = clock.hour * 3600 + clock.minute * 60 + clock.second
        start_s: int = self.api.gettimeparam(En.EN_STARTTIME)
        return (seconds - start_s) % DAY_S if self.varies_with_time else 0

    def solve(self) -> bool:
        """Solve the present moment, from the last solution. False if no balance is found."""
        if self._balances(min(self._accuracy, self.own_accuracy)):
            return True
        if self._accuracy >= self.own_accuracy or not self._balances(self.own_accuracy):
            return False
        # Some models seldom reach the tighter accuracy, and each attempt costs all the trials.
        self._accuracy *= 2
        return True

    def simulate(self, until_s: int) -> Iterator[int]:
        """Solve each time step from the start, and yield its second. The last is `until_s`."""
        self.api.settimeparam(En.EN_DURATION, until_s)
        self.api.initH(En.EN_INITFLOW)
        now = 0
        while True:
            self._solve_or_raise(now)
            yield now
            if now >= until_s:
                return
            self.api.settimeparam(En.EN_HYDSTEP, min(self._step_s, until_s - now))
            now += self.api.nextH()

    def run_to(self, clock: time | None) -> None:
        """Leave the model solved at this time of day, or at its start."""
        for _ in self.simulate(self.seconds_to(clock) if clock else 0):
            pass

    def _balances(self, accuracy: float) -> bool:
        self.api.setoption(En.EN_ACCURACY, accuracy)
        try:
            self.api.runH()
        except RuntimeError:
            return False
        return True

    def _solve_or_raise(self, now_s: int) -> None:
        if not self.solve():
            cause = msg(
                "EPANET says '{error}'. Run it in EPANET with a full status report to find the "
                "valve, pump or isolated node at fault.",
                error=self.api.get_last_error_desc(),
            )
            raise self._unsolvable(now_s, cause)
        cut_off = [self.network.nodes[node] for node in cut_off_nodes(self.pressures_m())]
        if len(cut_off) > MOST_CUT_OFF * len(self.network.nodes):
            cause = msg(
                "the demand at node '{node}' cannot be supplied. Look for closed pipes, an empty "
                "tank, or diameters in the wrong unit.",
                node=cut_off[0],
            )
            raise self._unsolvable(now_s, cause)
        self._cut_off.update(cut_off)

    def _unsolvable(self, now_s: int, cause: str) -> UnsolvableError:
        return UnsolvableError(
            msg(
                "{file} does not solve {hours}:{minutes:02} h into its simulation: {cause}",
                file=self.model.name,
                hours=now_s // 3600,
                minutes=now_s // 60 % 60,
                cause=cause,
            )
        )

    def _numbers(self, kind: int) -> range:
        """EPANET counts from 1."""
        return range(1, self.api.getcount(kind) + 1)

    def _read_network(self, mm_per_diameter: float) -> Network:
        nodes, links = self._numbers(En.EN_NODECOUNT), self._numbers(En.EN_LINKCOUNT)
        is_pipe = self.link_types <= En.EN_PIPE
        return Network(
            nodes=tuple(self.api.getnodeid(i) for i in nodes),
            is_junction=self.node_types == En.EN_JUNCTION,
            elevation_m=self.node_values(En.EN_ELEVATION) * self.m_per_length,
            links=tuple(self.api.getlinkid(i) for i in links),
            ends=np.array([self.api.getlinknodes(i) for i in links], dtype=np.intp) - 1,
            length_m=self.link_values(En.EN_LENGTH) * is_pipe * self.m_per_length,
            diameter_mm=self.link_values(En.EN_DIAMETER) * mm_per_diameter,
        )


def cut_off_nodes(pressures_m: Floats) -> list[int]:
    return np.flatnonzero(~(pressures_m > CUT_OFF_M)).tolist()


@contextmanager
def open_engine(model: ModelFile, *, as_written: bool = False) -> Iterator[Engine]:
    """The solver is made stricter and more patient, unless it is to run `as_written`."""
    with _project() as api:
        try:
            _load(api, model, report=os.devnull)
        except RuntimeError as error:
            faults = _reported_faults(model) or [str(error)]
            heading = msg("EPANET cannot use {file}:", file=model.name)
            raise InputError(joined([heading, *faults], "\n  ")) from None
        try:
            engine = Engine(model, api, as_written)
            if not engine.network.pipes.size:
                raise InputError(msg("{file} has no pipes.", file=model.name))
            yield engine
        finally:
            api.closeH()


@contextmanager
def _project() -> Iterator[Any]:
    api = EpanetAPI(use_project=True, ignore_error_codes=WARNINGS)
    # EPANET switches the process to the system's decimal mark, and then misreads times like 0.5.
    numeric_locale = locale.setlocale(locale.LC_NUMERIC)
    api.createproject()
    locale.setlocale(locale.LC_NUMERIC, numeric_locale)
    try:
        yield api
    finally:
        api.close()
        api.deleteproject()


def _load(api: Any, model: ModelFile, report: str) -> None:
    api.openfrombuffer(model.hydraulic_text(), "", report, "")
    api.openH()


def _reported_faults(model: ModelFile) -> list[str]:
    """EPANET names the lines at fault only in its report file, so load again with one."""
    with TemporaryDirectory() as folder:
        report = Path(folder) / "faults.txt"
        with _project() as api, suppress(RuntimeError):
            _load(api, model, str(report))
        text = report.read_text(encoding="utf-8", errors="replace") if report.exists() else ""
    faults = [" ".join(fault.split()) for fault in re.split(r"\n\s*(?=Error \d+)", text)[1:]]
    faults = [fault for fault in faults if not fault.startswith("Error 200")]
    hidden = len(faults) - FAULTS_SHOWN
    return faults[:FAULTS_SHOWN] + ([msg("and {count} more", count=hidden)] if hidden > 0 else [])
