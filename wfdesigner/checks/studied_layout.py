"""The layout that a check is about, resolved once."""

from dataclasses import dataclass

from wfdesigner.evaluation.coordinates import coordinate_problems
from wfdesigner.evaluation.evaluator import evaluate_network
from wfdesigner.evaluation.figures import Evaluation, LinkFigures, Problem
from wfdesigner.evaluation.network import LoadedLink, Network
from wfdesigner.evaluation.standing import standing_by_rules
from wfdesigner.ground.site import Site
from wfdesigner.model import InputError, Link, Project
from wfdesigner.wording import counted


def checked_site(project: Project) -> Site:
    for problem in coordinate_problems(project):
        if problem.severity == "error":
            raise InputError(problem.message)
    return Site(project)


def live_figures(project: Project, evaluation: Evaluation) -> dict[int, LinkFigures]:
    """The links that reach a substation, in the order of `StudiedLayout.live_links`, by position in `project.links`."""
    # The evaluation keeps the stored order, but leaves out links that name a missing node or cable.
    stored = enumerate(project.links)
    positions = [
        next(at for at, link in stored if _names(link) == _names(figures.link)) for figures in evaluation.links
    ]
    return {positions[at]: evaluation.links[at] for feeder in evaluation.feeders for at in feeder.link_indices}


def _names(link: Link) -> tuple[str, str, str]:
    return link.from_id, link.to_id, link.cable


@dataclass(frozen=True)
class StudiedLayout:
    project: Project
    network: Network
    evaluation: Evaluation
    figures: dict[LoadedLink, LinkFigures]

    @classmethod
    def of(cls, project: Project) -> "StudiedLayout":
        network = Network(checked_site(project), project.links)
        if not network.feeders:
            raise InputError("The project has no layout that reaches a substation. Solve it first.")
        evaluation = evaluate_network(network)
        return cls(project, network, evaluation, dict(zip(network.links, evaluation.links, strict=True)))

    @property
    def live_links(self) -> list[LoadedLink]:
        """The links that reach a substation, feeder by feeder and outwards, each feeder's open links last."""
        links = self.network.links
        return [links[position] for feeder in self.evaluation.feeders for position in feeder.link_indices]

    @property
    def built_mw(self) -> float:
        return sum(feeder.load_mw for feeder in self.evaluation.feeders)

    @property
    def cautions(self) -> tuple[Problem, ...]:
        """What the reader of any study must know about the layout itself."""
        messages = [standing_by_rules(self.project, self.evaluation).warning]
        if left_out := len(self.project.links) - len(self.live_links):
            messages.append(f"The study leaves out {counted(left_out, 'link')} with no path to a substation.")
        return tuple(Problem("layout", message, "warning") for message in messages if message)
