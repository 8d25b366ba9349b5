"""Which rules make a project impossible, when no simple count shows it: lift each in turn and see."""

from collections.abc import Iterator

from wfdesigner.model import Project, Rules, SolveOptions
from wfdesigner.model.describing import about_fields
from wfdesigner.solver.running.inline import solve_inline
from wfdesigner.solver.running.processes import Channel
from wfdesigner.wording import listed

# For the solve without one rule. Longer misses fewer culprits, but may leave no time for the other rules.
_MOST_SECONDS_EACH = 3.0


def blame(channel: Channel, project: Project, seconds: float) -> None:
    """A worker's job. It sends a fuller message as each rule is found to be at fault."""
    lifted = list(_each_lifted(project))
    if lifted:
        channel.send(f"No layout keeps these rules together: {listed(title for title, _ in lifted)}. Relax one.")
    options = SolveOptions(time_limit_s=min(max(seconds / max(len(lifted), 1), 0.2), _MOST_SECONDS_EACH), gap=1)
    culprits = []
    for title, eased in lifted:
        if solve_inline(eased, options, "prove").links:
            culprits.append(title)
            cure = culprits[0] if len(culprits) == 1 else f"any one of these: {'; '.join(culprits)}"
            channel.send(f"No layout keeps all the rules together. There is one without {cure}.")


def _each_lifted(project: Project) -> Iterator[tuple[str, Project]]:
    rules, defaults = project.rules, Rules()
    for name, about in about_fields(Rules).items():
        if about.lifted and getattr(rules, name) != getattr(defaults, name):
            yield about.lifted, project.changed(rules=rules.changed(**{name: None}))
    if rules.topology != "branched":
        yield f"the {rules.topology} topology", project.changed(rules=rules.changed(topology=None, locked_links=None))
    if not rules.allow_crossings:
        yield "the ban on crossings", project.changed(rules=rules.changed(allow_crossings=True))
    for name, title in (
        ("max_feeders", "the substations' feeder limits"),
        ("capacity_mw", "the substations' capacities"),
    ):
        if any(getattr(substation, name) is not None for substation in project.substations):
            yield (
                title,
                project.changed(substations=[substation.changed(**{name: None}) for substation in project.substations]),
            )
