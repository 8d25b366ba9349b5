"""Prices, and the assumptions that turn losses and outages into money."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from wfdesigner.model.base import Amount, Fraction, Name, Positive, Record


class Wind(Record):
    """A Weibull wind and a power curve. When present it replaces the load factor.

    Attributes:
        weibull_shape: The shape parameter k, about 2 at most sites.
        weibull_scale_m_s: The scale parameter A, at hub height.
        power_curve: Pairs of wind speed in m/s and output as a fraction of the rating. Output is linear between points
            and zero outside them.
    """

    weibull_shape: Annotated[Positive, Field(ge=0.5, le=20)] = 2
    weibull_scale_m_s: Annotated[Positive, Field(ge=0.5, le=50)] = 10
    power_curve: Annotated[tuple[tuple[Amount, Fraction], ...], Field(min_length=2, max_length=1000)]

    @model_validator(mode="after")
    def _speeds_rise(self) -> Self:
        if any(later[0] <= earlier[0] for earlier, later in pairwise(self.power_curve)):
            raise ValueError("the power curve's wind speeds must rise from each point to the next")
        return self


class Reliability(Record):
    """How often cables fail, and for how long.

    Attributes:
        failures_per_km_year: For each kilometre of circuit.
        repair_hours: The time that one repair takes.
        in_objective: Whether the energy not supplied, at the active energy price, joins the objective.
    """

    failures_per_km_year: Amount
    repair_hours: Amount
    in_objective: bool = False


class Economics(Record):
    """Prices, and the assumptions that turn losses and outages into money.

    Attributes:
        currency: The name of the unit of every price. Nothing is converted.
        trench_cost_per_m: For a metre of route, however many circuits it holds.
        lifetime_years: The time over which losses and outages are counted.
        discount_rate: For one year: 0.05 is 5 %. It brings later losses to their present value.
        load_factor: Losses are those of running all year at this share of full output. For a varying wind, give the
            root mean square of output, which is above the capacity factor; or give the wind distribution.
        active_price_per_mwh: The value of energy lost or not supplied.
        reactive_price_per_mvarh: The value of reactive energy lost.
        wind: If given, it replaces the load factor.
        reliability: If given, outages are counted.
        termination_cost: For each end of each circuit.
        feeder_bay_cost: For each link that ends at a substation.
        branch_cost: For each link into a turbine after the first.
        crossing_cost: For each crossing of two cables, where the rules allow them.
        junction_cost: For each junction that is built.
        extra_circuit_cost_per_m: For each circuit after the first in a shared trench.
        slope_costs: Rising (percent, multiplier) pairs. From that slope on, the trench price is multiplied.
    """

    currency: Name = "EUR"
    trench_cost_per_m: Amount = 0
    lifetime_years: Annotated[Positive, Field(le=200)] = 20
    discount_rate: Fraction = 0
    load_factor: Fraction = 0
    active_price_per_mwh: Amount = 0
    reactive_price_per_mvarh: Amount = 0
    wind: Wind | None = None
    reliability: Reliability | None = None
    termination_cost: Amount = 0
    feeder_bay_cost: Amount = 0
    branch_cost: Amount = 0
    crossing_cost: Amount = 0
    junction_cost: Amount = 0
    extra_circuit_cost_per_m: Amount = 0
    slope_costs: Annotated[tuple[tuple[Amount, Annotated[Positive, Field(ge=1)]], ...], Field(max_length=20)] = ()

    @model_validator(mode="after")
    def _slopes_rise(self) -> Self:
        if any(later[0] <= earlier[0] for earlier, later in pairwise(self.slope_costs)):
            raise ValueError("the slopes of the slope costs must rise from each pair to the next")
        return self
