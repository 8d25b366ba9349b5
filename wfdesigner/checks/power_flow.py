"""AC power flow on the radial network, by backward and forward sweeps.

Each cable is a π section. Without capacitance, the solution satisfies the branch equations (1) to (7) of Cerveira,
Pires and Baptista (2021). Quantities are per unit on the grid's voltage and 1 MVA, so powers are in MW and Mvar.
"""

import cmath
import math
from dataclasses import dataclass

from wfdesigner.checks.studied_layout import StudiedLayout, live_figures
from wfdesigner.evaluation.figures import Evaluation, LinkFigures
from wfdesigner.model import InputError, Link, Project
from wfdesigner.model.study_settings import PowerFlowSettings

_TOLERANCE_PU = 1e-12
# A sound network needs about ten. More would solve networks nearer to collapse, but delay the verdict on the rest.
_MOST_SWEEPS = 500


@dataclass(frozen=True)
class LinkFlow:
    """A ring's open link is live from its `from_id` and open at the other end, so it draws charging current only."""

    link: Link
    # Its position in `project.links`.
    index: int
    feeder: str
    # Along the cables from the substation to `from_id`.
    distance_m: float
    # At `from_id`.
    voltage_pu: float
    angle_deg: float
    # At the end where it is larger, through all circuits together.
    current_a: float
    loading_percent: float
    # What leaves the link at its substation end.
    delivered_mw: float
    delivered_mvar: float
    loss_kw: float
    # Taken by the series reactance, and given by the capacitance.
    reactive_loss_kvar: float
    charging_kvar: float


@dataclass(frozen=True)
class PowerFlow:
    # Feeder by feeder, from the substation outwards.
    links: tuple[LinkFlow, ...]
    # For every node that is connected, by id.
    voltages_pu: dict[str, float]
    generated_mw: float
    delivered_mw: float
    delivered_mvar: float

    @property
    def loss_kw(self) -> float:
        return sum(link.loss_kw for link in self.links)


def power_flow(project: Project) -> PowerFlow:
    """The power flow of the project's layout, at the operating point in `project.studies.power_flow`."""
    return solve_power_flow(project, StudiedLayout.of(project).evaluation, project.studies.power_flow)


def solve_power_flow(project: Project, evaluation: Evaluation, settings: PowerFlowSettings) -> PowerFlow:
    links = live_figures(project, evaluation)
    bus_of = {node.id: bus for bus, node in enumerate(project.nodes)}
    sections = {index: _section(project, figures) for index, figures in links.items()}
    ends = {}
    for index, figures in links.items():
        tail, head = bus_of[figures.link.from_id], bus_of[figures.link.to_id]
        # An open link's far end is a bus of its own, numbered below zero.
        ends[index] = (-1 - index, tail) if figures.link.normally_open else (tail, head)
    tangent = math.tan(math.acos(project.grid.power_factor)) * (1 if settings.reactive_power == "export" else -1)
    power = {
        far: project.turbines[far].power_mw * settings.output_percent / 100 * complex(1, tangent)
        for far, _ in ends.values()
        if 0 <= far < len(project.turbines)
    }
    voltage, series = _sweep(ends, sections, power, settings.substation_voltage_pu)

    base_a = 1e3 / (math.sqrt(3) * project.grid.voltage_kv)
    distance_m: dict[int, float] = {}
    flows = []
    for index, (far, near) in ends.items():
        figures, (impedance, shunt) = links[index], sections[index]
        tail = bus_of[figures.link.from_id]
        leaving = series[far] - shunt * voltage[near]
        current_a = base_a * max(abs(leaving), abs(series[far] + shunt * voltage[far]))
        delivered, loss = voltage[near] * leaving.conjugate(), impedance * abs(series[far]) ** 2
        distance_m[far] = distance_m.get(near, 0) + figures.cable_m
        flows.append(
            LinkFlow(
                link=figures.link,
                index=index,
                feeder=figures.feeder or "",
                distance_m=distance_m[tail],
                voltage_pu=abs(voltage[tail]),
                angle_deg=math.degrees(cmath.phase(voltage[tail])),
                current_a=current_a,
                loading_percent=100 * current_a / figures.ampacity_a,
                delivered_mw=delivered.real,
                delivered_mvar=delivered.imag,
                loss_kw=1e3 * loss.real,
                reactive_loss_kvar=1e3 * loss.imag,
                charging_kvar=1e3 * shunt.imag * (abs(voltage[far]) ** 2 + abs(voltage[near]) ** 2),
            )
        )
    substation_ids = {substation.id for substation in project.substations}
    gates = [flow for flow in flows if flow.link.to_id in substation_ids and not flow.link.normally_open]
    return PowerFlow(
        links=tuple(flows),
        voltages_pu={node_id: abs(voltage[bus]) for node_id, bus in bus_of.items() if bus in voltage},
        generated_mw=sum(value.real for value in power.values()),
        delivered_mw=sum(gate.delivered_mw for gate in gates),
        delivered_mvar=sum(gate.delivered_mvar for gate in gates),
    )


def series_impedance_ohm(figures: LinkFigures) -> complex:
    per_km = complex(figures.cable.resistance_ohm_per_km, figures.cable.reactance_ohm_per_km)
    return per_km * figures.cable_m / 1e3 / figures.link.circuits


def _section(project: Project, figures: LinkFigures) -> tuple[complex, complex]:
    """The series impedance, and the shunt admittance at each end."""
    base_ohm = project.grid.voltage_kv**2
    farads = figures.cable.capacitance_nf_per_km * 1e-12 * figures.circuit_m
    return series_impedance_ohm(figures) / base_ohm, 1j * math.pi * project.grid.frequency_hz * farads * base_ohm


def _sweep(
    ends: dict[int, tuple[int, int]],
    sections: dict[int, tuple[complex, complex]],
    power: dict[int, complex],
    substation_pu: float,
) -> tuple[dict[int, complex], dict[int, complex]]:
    """Each bus's voltage, and the current in the series branch that leaves it towards the substation."""
    branches = [(far, near, *sections[index]) for index, (far, near) in ends.items()]
    voltage = {bus: complex(substation_pu) for pair in ends.values() for bus in pair}
    for _ in range(_MOST_SWEEPS):
        current = {bus: (power.get(bus, 0j) / value).conjugate() for bus, value in voltage.items()}
        for far, near, _, shunt in reversed(branches):
            current[far] -= shunt * voltage[far]
            current[near] += current[far] - shunt * voltage[near]
        change = 0.0
        for far, near, impedance, _ in branches:
            updated = voltage[near] + impedance * current[far]
            change, voltage[far] = max(change, abs(updated - voltage[far])), updated
        if change < _TOLERANCE_PU:
            return voltage, current
        if not all(1e-3 < abs(value) < 1e3 for value in voltage.values()):
            break
    raise InputError(
        "The power flow does not converge: the cables cannot carry this output at this voltage. Check that the grid "
        "voltage is in kV, ratings in MW, impedances in Ω/km and capacitances in nF/km, or lower the output."
    )
