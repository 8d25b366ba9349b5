"""The cells that turn quantities into money, and the sheet of assumptions on which the derived ones stand."""

from collections.abc import Iterator
from dataclasses import dataclass

from wfdesigner.evaluation.cost_model import HOURS_PER_YEAR, annuity_years, loss_factor
from wfdesigner.ground.model import KINDS
from wfdesigner.ground.survey import Item
from wfdesigner.io.workbook.book import GENERAL, Heading, Page, decimals
from wfdesigner.io.workbook.formulas import Formula
from wfdesigner.io.workbook.project_writer import InputCells
from wfdesigner.io.workbook.table import CellTable, pinned
from wfdesigner.model import Project

# The setting that prices each part of the cost, where there is one price for the whole farm.
_PRICE_SETTINGS = {
    "terminations": "economics.termination_cost",
    "crossings": "economics.crossing_cost",
    "branches": "economics.branch_cost",
    "junctions": "economics.junction_cost",
    "feeder_bays": "economics.feeder_bay_cost",
    "export_cables": "grid.connection.price_per_m",
}
# The inputs that formulas refer to. The others would change the layout or its quantities.
_LIVE_INPUTS = {
    *_PRICE_SETTINGS.values(),
    "economics.lifetime_years",
    "economics.discount_rate",
    "economics.active_price_per_mwh",
    "economics.reactive_price_per_mvarh",
    "cables.price_per_m",
    "substations.fixed_cost",
}


@dataclass(frozen=True)
class Prices:
    inputs: InputCells
    # For a unit of quantity, by the name of the part in `Costs`.
    by_part: dict[str, Formula]

    def cable(self, name: Formula) -> Formula:
        return self.inputs.look_up("cables", "price_per_m", "name", name)

    def substation(self, node_id: Formula) -> Formula:
        return self.inputs.look_up("substations", "fixed_cost", "id", node_id)

    def site_value(self, node_id: Formula) -> Formula:
        return self.inputs.look_up("turbines", "value", "id", node_id)

    def setting(self, path: str) -> Formula:
        return self.inputs.settings[path]

    def entry(self, table: str, index: int, column: str) -> Formula:
        return self.inputs.look_up(table, column, "No.", Formula(str(index + 1), index + 1))

    def of_ground(self, item: Item) -> Formula:
        price = item.price(self)
        return price if isinstance(price, Formula) else Formula(repr(price), price)


def live_inputs(project: Project) -> set[str]:
    of_ground = {name for kind in KINDS for name in kind.price_inputs}
    return _LIVE_INPUTS | of_ground | ({"turbines.value"} if project.rules.turbine_count is not None else set())


def write_assumptions(page: Page, project: Project, inputs: InputCells) -> Prices:
    economics, settings, currency = project.economics, inputs.settings, project.economics.currency
    page.start(
        "Assumptions", "What is derived from the inputs, and how. The inputs are on the sheets with orange tabs."
    )
    columns = {"title": Heading("Figure"), "value": Heading("Value", GENERAL), "unit": Heading("Unit")}
    table = CellTable(page, columns | {"how": Heading("Derived from")})

    def derive(title: str, value: Formula | float, places: int, unit: str, how: str) -> Formula:
        table.new_row({"title": title, "unit": unit, "how": how})
        return pinned(table.put("value", value, {"num_format": decimals(places)}))

    rate, years = settings["economics.discount_rate"].text, settings["economics.lifetime_years"].text
    formula = Formula(f"-PV({rate},{years},1)", annuity_years(economics))
    annuity = derive("Annuity factor", formula, 4, "years", "The lifetime and the discount rate")
    active = annuity * settings["economics.active_price_per_mwh"]
    active = derive("Value of 1 MWh a year", active, 2, currency, "Annuity factor × active price")
    reactive = annuity * settings["economics.reactive_price_per_mvarh"]
    reactive = derive("Value of 1 Mvarh a year", reactive, 2, currency, "Annuity factor × reactive price")
    source = "The Weibull wind and the power curve" if economics.wind else "The load factor, squared"
    derive("Loss factor", loss_factor(economics), 4, "", source)
    derive("Current for 1 MW", project.grid.amperes_per_mw, 2, "A", "P / (√3 × voltage × power factor)")
    page.take_rows(1)
    page.section("Method")
    for note in _method(project):
        page.paragraph(note, {})
    by_part = {part: settings[key] for part, key in _PRICE_SETTINGS.items()}
    return Prices(inputs, by_part | {"active_losses": active, "reactive_losses": reactive, "outages": active})


def _method(project: Project) -> Iterator[str]:
    yield (
        "Amounts are formulas of quantities and the blue input cells, and follow any change to those. Quantities, "
        "currents and studies belong to this layout and do not follow. After a change another layout may be cheaper."
    )
    yield "The trench is paid once for each metre of route. Cable is paid for each metre of each circuit, with slack."
    yield (
        "Currents are at full output and nominal voltage. Yearly losses are 3 × I² × R (and × X for reactive losses) "
        f"× {HOURS_PER_YEAR:,} h × the loss factor. Lifetime amounts are present values."
    )
    if project.rules.objective == "investment":
        yield "The objective is investment alone, so losses are no part of the total."
    if project.rules.topology == "ring":
        yield "Rings run with one link open. Loading after a fault is the worst for any fault in its ring."
    if reliability := project.economics.reliability:
        counted = "is part" if reliability.in_objective else "is no part"
        yield f"Energy not supplied comes from the failure rate and repair time, and its value {counted} of the total."
    if project.grid.connection:
        yield "Each substation in use has a straight export cable to the grid connection point."
    if project.rules.turbine_count is not None:
        yield "The value of each turbine site that is built is taken off the total."
