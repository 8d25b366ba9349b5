"""The base price of a trench across country."""

from wfdesigner.ground.kind import GroundKind, Placed
from wfdesigner.ground.survey import Inputs, Item, ProjectInputs, Survey

_PRICE = "economics.trench_cost_per_m"


def base_price_per_m(inputs: Inputs) -> float:
    """A number, or the workbook's cell."""
    price: float = inputs.setting(_PRICE)
    return price


class OpenTrench(GroundKind):
    price_inputs = (_PRICE,)

    def __init__(self, placed: Placed) -> None:
        title = "Trench in open ground" if placed.project.roads else "Trench"
        self.item = Item(
            "trench", None, "", title, f"{title} (m)", "m", base_price_per_m, ProjectInputs(placed.project)
        )
        self.least_price_per_m = self.item.unit_price

    @staticmethod
    def inputs(placed: Placed) -> object:
        return base_price_per_m(ProjectInputs(placed.project)), bool(placed.project.roads)

    def charge(self, survey: Survey) -> None:
        survey.charge_pieces(self.item, survey.paid_m * (survey.pieces.corridor < 0))
