"""The tables of link rules, of the power curve, and of what slopes cost."""

import csv
import io
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field

from wfdesigner.edits.link_rules import feeders_of, new_link_limit, set_link_rule, unlock_feeders
from wfdesigner.model import InputError, Link, LinkLimit, Project
from wfdesigner.model.base import Amount, Fraction, Name, Positive, Record
from wfdesigner.wording import listed

from .attribute import Attribute
from .record_list import RecordList


def _refuse_unknown(project: Project, names: Iterable[str]) -> None:
    known = {node.id for node in project.nodes}
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"The site has no {listed(unknown)}.")


def _as_text(names: Iterable[str]) -> str:
    return ", ".join('"{}"'.format(name.replace('"', '""')) if {",", '"'} & set(name) else name for name in names)


def _as_names(text: str | None) -> list[str]:
    return [
        name.strip() for row in csv.reader(io.StringIO(text), skipinitialspace=True) for name in row if name.strip()
    ]


class LinkLimitList(RecordList):
    noun = "group"
    invitation = "Select turbines on the map, then choose Layout > Limit links to selection."

    def attributes(self, project: Project) -> Sequence[Attribute]:
        return (
            Attribute("name", "Name", kind="text", unique=True),
            Attribute("max_links", "Most links", "", "Cables between the group and everything else.", "count"),
            Attribute(
                "turbines",
                "Turbines",
                tip="Their ids, with commas between.",
                kind="text",
                blank="none",
                read=lambda group: _as_text(group.turbines),
                write=lambda group, text: group.changed(turbines=_as_names(text)),
            ),
        )

    def rows(self, project: Project) -> Sequence[LinkLimit]:
        return project.rules.link_limits

    def with_rows(self, project: Project, rows: Sequence[LinkLimit]) -> Project:
        _refuse_unknown(project, (name for row in rows if row not in self.rows(project) for name in row.turbines))
        return project.changed(rules=project.rules.changed(link_limits=rows))

    def blanks(self, project: Project, count: int) -> Sequence[LinkLimit]:
        return [new_link_limit(project, (), 1)] * count


class ChosenLink(Record):
    one: Name
    other: Name
    rule: Literal["forced", "banned"]


class ChosenLinkList(RecordList):
    noun = "link rule"
    invitation = "Use Layout > Force link or Ban link, or a cable's context menu."

    def attributes(self, project: Project) -> Sequence[Attribute]:
        return (
            Attribute("one", "Between", kind="text"),
            Attribute("other", "And", kind="text"),
            Attribute("rule", "Rule", kind="choice", choices=(("forced", "Forced"), ("banned", "Banned"))),
        )

    def rows(self, project: Project) -> Sequence[ChosenLink]:
        forced = [ChosenLink(one=one, other=other, rule="forced") for one, other in project.rules.forced_links]
        return forced + [ChosenLink(one=one, other=other, rule="banned") for one, other in project.rules.banned_links]

    def store(self, project: Project, changed: Mapping[int, Any], added: Sequence[Any]) -> Project:
        project = self.remove(project, changed.keys())
        for row in (*changed.values(), *added):
            _refuse_unknown(project, (row.one, row.other))
            project = set_link_rule(project, [(row.one, row.other)], row.rule)
        return project

    def remove(self, project: Project, indices: Collection[int]) -> Project:
        rows = self.rows(project)
        return set_link_rule(project, [(rows[index].one, rows[index].other) for index in indices], None)

    def blanks(self, project: Project, count: int) -> Sequence[ChosenLink]:
        """Pairs that have no rule yet."""
        taken = {frozenset((row.one, row.other)) for row in self.rows(project)}
        free = (
            ChosenLink(one=turbine.id, other=other.id, rule="banned")
            for number, turbine in enumerate(project.turbines)
            for other in project.nodes[number + 1 :]
            if frozenset((turbine.id, other.id)) not in taken
        )
        rows = [row for _, row in zip(range(count), free, strict=False)]
        if len(rows) < count:
            raise InputError("There is no other pair of nodes to give a rule. Add turbines first.")
        return rows


class LockedFeeder(NamedTuple):
    links: list[Link]


class LockedFeederList(RecordList):
    noun = "lock"
    invitation = "Select a cable, then choose Layout > Lock feeder. Solving again leaves that feeder as it is."
    can_add = False

    def attributes(self, project: Project) -> Sequence[Attribute]:
        return (
            Attribute("count", "Cables", kind="count", read=lambda row: len(row.links)),
            Attribute("links", "Links", kind="text", read=lambda row: ", ".join(link.label for link in row.links)),
        )

    def rows(self, project: Project) -> Sequence[LockedFeeder]:
        return [LockedFeeder(links) for links in feeders_of(project, project.rules.locked_links)]

    def store(self, project: Project, changed: Mapping[int, Any], added: Sequence[Any]) -> Project:
        return project

    def remove(self, project: Project, indices: Collection[int]) -> Project:
        rows = self.rows(project)
        return unlock_feeders(project, {rows[index].links[0].from_id for index in indices})


class CurvePoint(Record):
    speed_m_s: Amount
    output: Fraction


class PowerCurveList(RecordList):
    noun = "point"
    is_sortable = False

    def attributes(self, project: Project) -> Sequence[Attribute]:
        return Attribute("speed_m_s", "Wind speed", "m/s"), Attribute("output", "Output", "% of rating", scale=100)

    def rows(self, project: Project) -> Sequence[CurvePoint]:
        wind = project.economics.wind
        return [CurvePoint(speed_m_s=speed, output=output) for speed, output in wind.power_curve] if wind else []

    def with_rows(self, project: Project, rows: Sequence[CurvePoint]) -> Project:
        economics = project.economics
        assert economics.wind is not None
        if len({row.speed_m_s for row in rows}) < max(len(rows), 2):
            raise InputError("A power curve needs two or more points, each at its own wind speed.")
        curve = sorted((row.speed_m_s, row.output) for row in rows)
        return project.changed(economics=economics.changed(wind=economics.wind.changed(power_curve=curve)))

    def blanks(self, project: Project, count: int) -> Sequence[CurvePoint]:
        last = self.rows(project)[-1]
        return [last.changed(speed_m_s=last.speed_m_s + step + 1) for step in range(count)]


class SlopeCost(Record):
    from_percent: Amount
    multiplier: Annotated[Positive, Field(ge=1)]


class SlopeCostList(RecordList):
    noun = "slope"
    invitation = "With a terrain, a trench across country can cost more on slopes."
    is_sortable = False

    def attributes(self, project: Project) -> Sequence[Attribute]:
        return (
            Attribute("from_percent", "From a slope of", "%", "The row holds up to the slope of the next."),
            Attribute("multiplier", "Trench factor", "×", "Multiplies the trench price, but not along a road."),
        )

    def rows(self, project: Project) -> Sequence[SlopeCost]:
        return [SlopeCost(from_percent=slope, multiplier=factor) for slope, factor in project.economics.slope_costs]

    def with_rows(self, project: Project, rows: Sequence[SlopeCost]) -> Project:
        if len({row.from_percent for row in rows}) < len(rows):
            raise InputError("Two rows have the same slope. Give each its own.")
        costs = sorted((row.from_percent, row.multiplier) for row in rows)
        return project.changed(economics=project.economics.changed(slope_costs=costs))

    def blanks(self, project: Project, count: int) -> Sequence[SlopeCost]:
        """Steeper than the last, and no dearer until the user says so."""
        slope, factor = (project.economics.slope_costs or [(0, 1)])[-1]
        return [SlopeCost(from_percent=slope + 10 * (step + 1), multiplier=factor) for step in range(count)]
