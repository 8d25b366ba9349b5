"""The layout's figures as tables. They come from the evaluator and are only laid out here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from wfdesigner.edits.items import Item, link_key
from wfdesigner.evaluation.figures import Evaluation, LinkFigures
from wfdesigner.evaluation.loadings import Loading, loadings
from wfdesigner.evaluation.quantities import BillItem, bill_of_materials
from wfdesigner.model import Project


class Column(NamedTuple):
    title: str
    # None for text.
    decimals: int | None = None


@dataclass(frozen=True)
class Figures:
    columns: Sequence[Column] = ()
    rows: Sequence[Sequence[Any]] = ()
    # What each row stands for on the map.
    items: Sequence[frozenset[Item]] = ()
    # Stays last, however the rows are sorted.
    total: Sequence[Any] | None = None
    # Rows that are no part of the total, and follow it.
    below: Sequence[Sequence[Any]] = ()


Tabulator = Callable[[Project, Evaluation], Figures]


def link_items(links: Sequence[LinkFigures]) -> frozenset[Item]:
    return frozenset(Item("link", link_key(figures.link)) for figures in links)


def cost_table(project: Project, evaluation: Evaluation) -> Figures:
    total = evaluation.total_cost
    rows = [
        (title, cost, 100 * cost / total if total > 0 else None) for title, cost in evaluation.costs.parts() if cost
    ]
    columns = (Column("Part"), Column(f"Cost ({project.economics.currency})", 0), Column("Share (%)", 1))
    return Figures(columns, rows, total=("Total", total, None))


def materials_table(project: Project, evaluation: Evaluation) -> Figures:
    bill, currency = bill_of_materials(project, evaluation), project.economics.currency
    return Figures(
        (
            Column("Item"),
            Column("Quantity", 0),
            Column("Unit"),
            Column(f"Unit price ({currency})", 2),
            Column(f"Amount ({currency})", 0),
        ),
        [*map(_bill_row, bill.items)],
        total=("Investment", None, None, None, bill.total),
        below=[("Not in the investment:", None, None, None, None), *map(_bill_row, bill.extras)] * bool(bill.extras),
    )


def _bill_row(item: BillItem) -> tuple[object, ...]:
    return item.description, item.quantity, item.unit, item.unit_price, item.amount


def _heading(name: str, loading: Loading, unit: str) -> str:
    """On two lines where it has a condition, which keeps the column narrow."""
    return f"{name} ({unit})\n{loading.condition}".strip()


def schedule_table(project: Project, evaluation: Evaluation) -> Figures:
    shown = loadings(evaluation.links)
    return Figures(
        (
            *map(Column, ("From", "To", "Feeder", "Cable")),
            Column("Circuits", 0),
            Column("Route (m)", 1),
            Column("Cable (m)", 1),
            Column("Turbines", 0),
            Column("Load (MW)", 2),
            *(Column(_heading("Current", loading, "A"), 0) for loading in shown),
            *(Column(_heading("Loading", loading, "%"), 0) for loading in shown),
            Column(_heading("ΔV", shown[0], "%"), 3),
            Column("Loss (kW)", 1),
            Column(f"Cost ({project.economics.currency})", 0),
        ),
        [
            (
                figures.link.from_id,
                figures.link.to_id + " (open)" * figures.link.normally_open,
                figures.feeder,
                figures.cable.name,
                figures.link.circuits,
                figures.route_m,
                figures.cable_m,
                figures.turbine_count,
                figures.load_mw,
                *(loading.current_a(figures) for loading in shown),
                *(100 * loading.of(figures) for loading in shown),
                figures.voltage_change_percent,
                figures.loss_kw,
                figures.costs.total,
            )
            for figures in evaluation.links
        ],
        [link_items([figures]) for figures in evaluation.links],
    )


def feeder_table(project: Project, evaluation: Evaluation) -> Figures:
    shown = loadings(evaluation.links)
    return Figures(
        (
            Column("Feeder"),
            Column("Turbines", 0),
            Column("Load (MW)", 2),
            Column("Route (m)", 0),
            *(Column(_heading("Highest loading", loading, "%"), 0) for loading in shown),
            Column(_heading("Largest ΔV", shown[0], "%"), 3),
            Column(f"Cost ({project.economics.currency})", 0),
        ),
        [
            (
                feeder.name,
                len(feeder.turbine_ids),
                feeder.load_mw,
                feeder.route_m,
                *(100 * loading.highest(evaluation.links[at] for at in feeder.link_indices) for loading in shown),
                feeder.max_voltage_change_percent,
                feeder.costs.total,
            )
            for feeder in evaluation.feeders
        ],
        [link_items([evaluation.links[index] for index in feeder.link_indices]) for feeder in evaluation.feeders],
    )


def substation_table(project: Project, evaluation: Evaluation) -> Figures:
    return Figures(
        (
            Column("Substation"),
            Column("Feeders", 0),
            Column("Turbines", 0),
            Column("Load (MW)", 2),
            Column("Route (m)", 0),
            Column("Export cable (m)", 0),
            Column(f"Cost ({project.economics.currency})", 0),
        ),
        [
            (s.id, s.feeder_bays, s.turbine_count, s.load_mw, s.route_m, s.export_cable_m, s.costs.total)
            for s in evaluation.substations
        ],
        [frozenset({Item("node", substation.id)}) for substation in evaluation.substations],
    )
