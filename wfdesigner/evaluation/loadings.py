"""A ring's cables have two loadings. Whatever shows a loading asks here which there are, and what to call them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from wfdesigner.evaluation.figures import LinkFigures


@dataclass(frozen=True)
class Loading:
    # Follows the name of a figure. It is empty where there is only one loading.
    condition: str
    current_a: Callable[[LinkFigures], float]

    def title(self, name: str) -> str:
        return f"{name} {self.condition}".strip()

    def of(self, link: LinkFigures) -> float:
        """As a fraction of the ampacity."""
        return self.current_a(link) / link.ampacity_a

    def highest(self, links: Iterable[LinkFigures]) -> float:
        return max(map(self.of, links), default=0)


NORMAL = Loading("in normal operation", lambda link: link.current_a)
AFTER_FAULT = Loading("after a fault", lambda link: link.design_current_a)
_ONLY = Loading("", NORMAL.current_a)


def has_rings(links: Iterable[LinkFigures]) -> bool:
    """Whether any cable carries more after a fault than before."""
    return any(link.design_current_a > link.current_a for link in links)


def loadings(links: Iterable[LinkFigures]) -> tuple[Loading, ...]:
    """Those of a layout. The first is for normal operation; the cables are sized for the last."""
    return (NORMAL, AFTER_FAULT) if has_rings(links) else (_ONLY,)
