"""A model held at one time of day, on which to try leaks and other changes."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import time
from functools import cached_property

import numpy as np
from epanet_plus import EpanetConstants as En

from pipeline.hydraulics.engine import Engine
from pipeline.methods.units import Floats

CONSTANT_PATTERN = "nightflow-constant"
PRESSURE_VALVES = (En.EN_PRV, En.EN_PSV)
MOST_TOP_UPS = 12
LEAST_SHARE_MET = 0.05


class Snapshot:
    """Tank levels and the state of pumps and valves stay as the model has them at that time."""

    def __init__(self, engine: Engine, clock: time) -> None:
        self.network = engine.network
        self._engine, self._api = engine, engine.api
        self._extra_category = self._add_demand_category()
        self._extra_base = np.zeros(len(self.network.nodes))
        self._multiplier = self._api.getoption(En.EN_DEMANDMULT)

        self._is_pressure_driven = self._api.getdemandmodel()[0] == En.EN_PDA

        engine.run_to(clock)
        self.pressures_m = engine.pressures_m()
        """With nothing changed."""
        self.demands_m3h = engine.node_values(En.EN_FULLDEMAND) * engine.m3h_per_flow
        self.demands_m3h *= self.network.is_junction
        self.is_open = engine.link_values(En.EN_STATUS) > 0
        self.tanks = np.flatnonzero(engine.node_types == En.EN_TANK)
        self.reservoirs = np.flatnonzero(engine.node_types == En.EN_RESERVOIR)
        settings = engine.link_values(En.EN_SETTING)
        self.valves = np.flatnonzero(np.isin(engine.link_types, PRESSURE_VALVES) & (settings > 0))
        controlled = engine.link_values(En.EN_LINK_INCONTROL) > 0
        is_pump = engine.link_types == En.EN_PUMP
        self.switches = np.flatnonzero(is_pump | (controlled & (engine.link_types == En.EN_PIPE)))
        """Links that may have been on when the model has them off, or the reverse."""
        self._speeds = np.where(is_pump, settings, 0)
        for number in range(1, self._api.getcount(En.EN_CONTROLCOUNT) + 1):
            self._api.setcontrolenabled(number, False)
        for pump in np.flatnonzero(is_pump).tolist():
            self._api.setlinkvalue(pump + 1, En.EN_LINKPATTERN, 0)

    def solve(self, extra_m3h: Floats | float = 0, demand_factor: float = 1) -> Floats | None:
        """Pressures in m with this much more drawn at each node; None if there is no balance."""
        multiplier = self._multiplier * demand_factor
        self._api.setoption(En.EN_DEMANDMULT, multiplier)
        base = extra_m3h * self.network.is_junction / (multiplier * self._engine.m3h_per_flow)
        asked = base
        for _ in range(MOST_TOP_UPS):
            for node in np.flatnonzero(asked != self._extra_base).tolist():
                self._api.setbasedemand(node + 1, self._extra_category[node], float(asked[node]))
            self._extra_base = asked
            if not self._engine.solve():
                return None
            if not self._is_pressure_driven:
                break
            # Such a model meets only a share of a demand. A trial leak is a known flow.
            full = self._engine.node_values(En.EN_FULLDEMAND)
            met = self._engine.node_values(En.EN_DEMANDFLOW)
            share = np.divide(met, full, out=np.ones_like(full), where=full > 0)
            asked = base / share.clip(LEAST_SHARE_MET, 1)
            if np.allclose(asked, self._extra_base, rtol=1e-3, atol=0):
                break
        return self._engine.pressures_m()

    @cached_property
    def demand_groups(self) -> Floats:
        """The demand in m3/h at each node (columns) of each kind of user, known by its pattern."""
        kinds = [
            self._api.getdemandpattern(node + 1, self._main_category(node))
            for node in self._extra_category
        ]
        junctions = np.array(list(self._extra_category))
        groups = np.zeros((len(set(kinds)), len(self.network.nodes)))
        groups[np.unique(kinds, return_inverse=True)[1], junctions] = self.demands_m3h[junctions]
        return groups

    def switch(self, link: int) -> None:
        """Stop a pump or close a pipe if it is open, else the reverse, from now on."""
        self._toggle(link)
        if (pressures_m := self.solve()) is not None:
            self.pressures_m = pressures_m

    @contextmanager
    def switched(self, link: int) -> Iterator[None]:
        self._toggle(link)
        yield
        self._toggle(link)

    @contextmanager
    def raised(self, node: int, metres: float) -> Iterator[None]:
        """With a higher level in a tank or reservoir."""
        elevation = self._api.getnodevalue(node + 1, En.EN_ELEVATION)
        higher = elevation + metres / self._engine.m_per_length
        self._api.setnodevalue(node + 1, En.EN_ELEVATION, higher)
        yield
        self._api.setnodevalue(node + 1, En.EN_ELEVATION, elevation)

    @contextmanager
    def set_higher(self, valve: int, metres: float) -> Iterator[None]:
        """With a higher setting on a pressure valve."""
        units = self._api.getoption(En.EN_PRESS_UNITS)
        self._api.setoption(En.EN_PRESS_UNITS, En.EN_METERS)
        setting = self._api.getlinkvalue(valve + 1, En.EN_SETTING)
        self._api.setlinkvalue(valve + 1, En.EN_SETTING, setting + metres)
        yield
        self._api.setlinkvalue(valve + 1, En.EN_SETTING, setting)
        self._api.setoption(En.EN_PRESS_UNITS, units)

    @contextmanager
    def resistances(self, factors: Floats) -> Iterator[None]:
        """With each pipe's head loss multiplied. Every formula is linear in the pipe's length."""
        lengths = self.network.length_m / self._engine.m_per_length
        self._api.setlinkvalues(En.EN_LENGTH, (lengths * factors).tolist())
        yield
        self._api.setlinkvalues(En.EN_LENGTH, lengths.tolist())

    def _toggle(self, link: int) -> None:
        self.is_open[link] = not self.is_open[link]
        self._api.setlinkvalue(link + 1, En.EN_STATUS, int(self.is_open[link]))
        if self.is_open[link] and self._speeds[link] > 0:
            self._api.setlinkvalue(link + 1, En.EN_SETTING, float(self._speeds[link]))

    def _add_demand_category(self) -> dict[int, int]:
        """Give each junction a constant demand of zero, and return the number that it has there."""
        self._api.addpattern(CONSTANT_PATTERN)
        categories = {}
        for node in np.flatnonzero(self.network.is_junction).tolist():
            self._api.adddemand(node + 1, 0.0, CONSTANT_PATTERN, "")
            categories[node] = self._api.getnumdemands(node + 1)
        return categories

    def _main_category(self, node: int) -> int:
        categories = range(1, self._extra_category[node] + 1)
        return max(categories, key=lambda number: self._api.getbasedemand(node + 1, number))
