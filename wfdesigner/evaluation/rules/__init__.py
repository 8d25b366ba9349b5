"""The design rules. Each says when a project cannot keep it, when a layout breaks it, and its rows in the model."""

import pkgutil
from importlib import import_module

from wfdesigner.evaluation.rules.rule import Rule

# Faults are listed in this order of modules, the most basic first. Any other module's come after them.
_LEADING = ("connection", "cables", "routes", "branches", "rings", "feeders", "substations", "voltage", "chosen_links")


def _every_rule() -> tuple[Rule, ...]:
    """One of each `Rule` that a module of this folder defines."""
    names = dict.fromkeys([*_LEADING, *sorted(module.name for module in pkgutil.iter_modules(__path__))])
    return tuple(
        member()
        for module in (import_module(f"{__name__}.{name}") for name in names)
        for member in vars(module).values()
        if isinstance(member, type)
        and issubclass(member, Rule)
        and member is not Rule
        and not member.__name__.startswith("_")
        and member.__module__ == module.__name__
    )


RULES = _every_rule()
