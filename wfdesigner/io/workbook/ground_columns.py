"""The cable schedule's columns for what the ground charges."""

from collections import defaultdict
from itertools import groupby

from wfdesigner.evaluation.figures import Evaluation
from wfdesigner.evaluation.quantities import ground_charges, ground_quantities
from wfdesigner.ground.survey import Item
from wfdesigner.io.workbook.book import MONEY, Heading, decimals
from wfdesigner.io.workbook.formulas import Formula, added
from wfdesigner.io.workbook.prices import Prices
from wfdesigner.io.workbook.table import CellTable
from wfdesigner.model import Project


class GroundColumns:
    """A quantity for each item. Each zone or the like has a cost too, which keeps formulas within Excel's length."""

    def __init__(self, project: Project, evaluation: Evaluation) -> None:
        charges = ground_charges(project, evaluation)
        self.items = list(ground_quantities(charges))
        self.by_line: dict[object, Item] = {(item.part, item.subject, item.description): item for item in self.items}
        self._quantities = [{charge.item: charge.quantity for charge in own} for own in charges]
        # An item that is paid along the whole of every route needs no column beside that length.
        self._by_route = {
            item
            for item in self.items
            if item.subject is None
            and all(own.get(item) == row.route_m for own, row in zip(self._quantities, evaluation.links, strict=True))
        }

    def quantity_key(self, item: Item) -> object:
        return "route_m" if item in self._by_route else item

    def headings(self, currency: str) -> dict[object, Heading]:
        headings: dict[object, Heading] = {}
        for (part, subject, name), items in groupby(self.items, lambda i: (i.part, i.subject, i.subject_name)):
            for item in (item for item in items if item not in self._by_route):
                headings[item] = Heading(item.heading, decimals(1 if item.unit == "m" else 2 * self._is_split(item)))
            if subject is not None:
                headings[part, subject] = Heading(
                    f"Cost {'in' if part == 'costly_zones' else 'for'} {name} ({currency})", MONEY
                )
        return headings

    def _is_split(self, item: Item) -> bool:
        """Whether some link pays only a share of one, as of a crossing in a shared trench."""
        return any(own.get(item, 0) % 1 for own in self._quantities)

    def put(self, table: CellTable, link: int, route_m: Formula, prices: Prices) -> dict[str, Formula]:
        """Fill in one link's cells. Returns its amount for each part."""
        by_subject, by_part = defaultdict(list), defaultdict(list)
        for item, quantity in self._quantities[link].items():
            cell = route_m if item in self._by_route else table.put(item, quantity)
            by_subject[item.part, item.subject].append(cell * prices.of_ground(item))
        for (part, subject), amounts in by_subject.items():
            by_part[part].append(added(amounts) if subject is None else table.put((part, subject), added(amounts)))
        return {part: added(amounts) for part, amounts in by_part.items()}
