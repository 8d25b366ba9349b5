"""What a design rule provides."""

from collections.abc import Iterable

from wfdesigner.evaluation.figures import Problem
from wfdesigner.evaluation.network import Network
from wfdesigner.evaluation.rules.linear import LinearModel
from wfdesigner.ground.site import Site

# The `rule` of a problem that is a mistake in the input, where no rule is at stake.
BAD_INPUT = "input"


class Rule:
    """One rule's three faces, side by side so that they can be read against each other."""

    # Whether `check` looks only at which nodes are joined, not at cables, routes or a ring's open point. One failed
    # layout then rules out its links. Otherwise the solver drops them too, but proves no bound above their cost.
    judges_links_alone = False
    # Whether links that break the rule still break it whatever else is laid, given their routes and directions.
    # The exact model then learns to avoid them together.
    hereditary = False
    name = ""

    def precheck(self, site: Site) -> Iterable[Problem]:
        """Why no layout can keep the rule, where that is plain without solving."""
        return ()

    def check(self, network: Network) -> Iterable[Problem]:
        """Where a layout breaks the rule."""
        raise NotImplementedError

    def constrain(self, model: LinearModel) -> None:
        """Add the rule to the exact model. It must cut off no layout that `check` passes."""
