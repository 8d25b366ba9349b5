"""Storing changed links, so that a layout never claims more than is known of it."""

from collections.abc import Callable, Iterable

from wfdesigner.model import Link, Project, Result


def follow_inputs(project: Project, change: Callable[[Link], Link | None]) -> Project:
    """Adjust or drop the layout's and the locked links, after an edit of what they refer to."""

    def adjusted(links: tuple[Link, ...]) -> tuple[Link, ...]:
        return tuple(link for link in map(change, links) if link is not None)

    result, links = project.result, adjusted(project.links)
    if result is not None and links != result.links:
        # These are not the links that were solved, even if the inputs come back to what they were.
        result = result.changed(links=links, inputs_digest=None) if links else None
    return project.changed(
        result=result, rules=project.rules.changed(locked_links=adjusted(project.rules.locked_links))
    )


def keep_standing(before: Project, after: Project) -> Project:
    """After an edit that changes no figure, such as a new name, a current layout stays current."""
    if after.result is None or not before.result_is_current:
        return after
    return after.changed(result=after.result.changed(inputs_digest=after.inputs_digest))


def with_manual_layout(project: Project, links: Iterable[Link]) -> Project:
    links = tuple(links)
    if links == project.links:
        return project
    if not links:
        return project.changed(result=None)
    digest, old = project.inputs_digest, project.result
    # A bound holds for every layout of the same inputs.
    bound, seal = (old.lower_bound, old.bound_seal) if old is not None and old.inputs_digest == digest else (None, "")
    return project.changed(
        result=Result(
            status="feasible", method="manual", links=links, lower_bound=bound, bound_seal=seal, inputs_digest=digest
        )
    )
