"""What the studies and the papers' methods assume. None of it changes a layout's cost or validity."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wfdesigner.model.base import Amount, Positive, PositiveCount, Record

_Percent = Annotated[Amount, Field(le=100)]
_PerUnit = Annotated[Positive, Field(ge=0.5, le=1.5)]


class PowerFlowSettings(Record):
    output_percent: Annotated[Amount, Field(le=200)] = 100
    substation_voltage_pu: _PerUnit = 1
    # What the turbines do with reactive power when the grid's power factor is below 1.
    reactive_power: Literal["export", "absorb"] = "export"
    min_voltage_pu: _PerUnit = 0.95
    max_voltage_pu: _PerUnit = 1.05

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        if self.min_voltage_pu >= self.max_voltage_pu:
            raise ValueError("the lowest voltage must be below the highest")
        return self


class Finance(Record):
    """The defaults are those of Dutta and Overbye (2011), section VI."""

    turbine_cost_per_mw: Amount
    # Site preparation, development and the like, on top of turbines and collector system.
    other_costs_percent: Annotated[Amount, Field(le=1000)] = 5
    loan_percent: _Percent = 75
    interest_percent: _Percent = 7
    loan_years: Annotated[Positive, Field(le=200)] = 20
    equity_return_percent: _Percent = 15
    # Of the capital cost, each year.
    maintenance_percent: _Percent = 3
    # Without it, the project's wind or load factor gives one.
    capacity_factor_percent: Annotated[Positive, Field(le=100)] | None = None


class GeneticSettings(Record):
    """The defaults are those of Pires, Cerveira and Baptista (2023), Table 2."""

    population: Annotated[PositiveCount, Field(ge=2, le=10_000)] = 100
    generations: PositiveCount = 500
    # The paper starts at random. Starting around the nearest-substation assignment needs far fewer solves.
    random_start: bool = False


class StudySettings(Record):
    power_flow: PowerFlowSettings = Field(default_factory=PowerFlowSettings)
    finance: Finance | None = None
    genetic: GeneticSettings = Field(default_factory=GeneticSettings)
    # One for each level of clustering. Without them: 2.5 turbine spacings, doubled at each level.
    cluster_thresholds_m: Annotated[tuple[Positive, ...], Field(max_length=20)] = ()
