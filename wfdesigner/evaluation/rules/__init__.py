"""The design rules. Each says when a project cannot keep it, when a layout breaks it, and its rows in the model."""

from wfdesigner.evaluation.rules import (
    branches,
    cables,
    chosen_links,
    connection,
    feeders,
    rings,
    routes,
    substations,
    voltage,
)
from wfdesigner.evaluation.rules.rule import Rule

RULES: tuple[Rule, ...] = (
    connection.Connection(),
    cables.Ampacity(),
    cables.Catalogue(),
    cables.CableTypes(),
    routes.FreeSpace(),
    routes.Clearance(),
    routes.NoDetours(),
    routes.NoCrossings(),
    branches.Branches(),
    rings.Rings(),
    rings.RingsReturn(),
    feeders.FeederCount(),
    feeders.FeederSize(),
    substations.SubstationCount(),
    substations.SubstationCapacity(),
    voltage.Voltage(),
    chosen_links.LinkLimits(),
    chosen_links.ForcedAndBanned(),
    chosen_links.LockedFeeders(),
)
