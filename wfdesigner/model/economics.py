"""Prices, and the assumptions that turn losses and outages into money."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from wfdesigner.model.base import Amount, Fraction, Name, Positive, Record


class Wind(Record):
    """A Weibull wind and a power curve. When present it replaces the load factor."""

    weibull_shape: Annotated[Positive, Field(ge=0.5, le=20)] = 2
    weibull_scale_m_s: Annotated[Positive, Field(ge=0.5, le=50)] = 10
    # (wind speed in m/s, output as a fraction of the rating); linear between points and zero outside them.
    power_curve: Annotated[tuple[tuple[Amount, Fraction], ...], Field(min_length=2, max_length=1000)]

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        if any(later[0] <= earlier[0] for earlier, later in pairwise(self.power_curve)):
            raise ValueError("the power curve's wind speeds must rise from each point to the next")
        return self


class Reliability(Record):
    failures_per_km_year: Amount
    repair_hours: Amount
    # Whether the energy not supplied, at the active energy price, joins the objective.
    in_objective: bool = False


class Economics(Record):
    currency: Name = "EUR"
    trench_cost_per_m: Amount = 0
    lifetime_years: Annotated[Positive, Field(le=200)] = 20
    discount_rate: Fraction = 0
    load_factor: Fraction = 0
    active_price_per_mwh: Amount = 0
    reactive_price_per_mvarh: Amount = 0
    wind: Wind | None = None
    reliability: Reliability | None = None
    termination_cost: Amount = 0  # each end of each circuit
    feeder_bay_cost: Amount = 0  # each link that ends at a substation
    branch_cost: Amount = 0  # each link into a turbine after the first
    crossing_cost: Amount = 0  # each crossing of two cables, where the rules allow them
    junction_cost: Amount = 0
