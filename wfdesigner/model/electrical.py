"""The collector grid and the cable catalogue."""

import math
from typing import Annotated, Literal

from pydantic import Field

from wfdesigner.model.base import Amount, Coordinate, Name, Positive, Record


class GridConnection(Record):
    """Where the export cables end. Each substation in use pays for a straight one to this point."""

    x: Coordinate
    y: Coordinate
    price_per_m: Amount


class Grid(Record):
    voltage_kv: Positive
    power_factor: Annotated[Positive, Field(le=1)] = 1
    frequency_hz: Positive = 50
    # The three-phase fault current at the substation busbars, and how long protection takes to clear it.
    fault_current_ka: Positive | None = None
    fault_clearing_s: Positive = 1
    connection: GridConnection | None = None

    @property
    def amperes_per_mw(self) -> float:
        return 1e3 / (math.sqrt(3) * self.voltage_kv * self.power_factor)


class Cable(Record):
    """One catalogue entry. The price is for a metre of circuit, all three phases."""

    name: Name
    ampacity_a: Positive
    price_per_m: Amount
    resistance_ohm_per_km: Amount = 0
    reactance_ohm_per_km: Amount = 0
    capacitance_nf_per_km: Amount = 0
    section_mm2: Positive | None = None
    conductor: Literal["aluminium", "copper"] = "aluminium"
    # The maker's one-second short-circuit rating. Without it, the section and conductor give one.
    short_circuit_ka: Positive | None = None
    # Separate cables laid for one circuit: 3 for single-core cables, 1 for a three-core cable.
    cables_per_circuit: Literal[1, 3] = 3
    drum_length_m: Positive | None = None
    enabled: bool = True
