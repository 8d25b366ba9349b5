"""Small projects for tests."""

import csv
from pathlib import Path

from wfdesigner.io.bundled import load_example
from wfdesigner.model import Cable, Economics, Grid, Link, Project, Result, Rules, Substation, Turbine

DATA = Path(__file__).parents[1] / "data"

# At 20 kV a 2 MW turbine draws 57.7 A, so these carry two and four turbines.
THIN = Cable(name="thin", ampacity_a=120, price_per_m=10, resistance_ohm_per_km=0.6, reactance_ohm_per_km=0.2)
THICK = Cable(name="thick", ampacity_a=240, price_per_m=25, resistance_ohm_per_km=0.2, reactance_ohm_per_km=0.1)


def farm(turbines, substations=((0, 0),), *, rules=None, economics=None, **fields):
    """Turbines T1… of 2 MW and substations S1… at the given points, on a 20 kV grid."""
    defaults = {"grid": Grid(voltage_kv=20), "cables": (THIN, THICK)}
    return Project(
        turbines=[Turbine(id=f"T{n}", x=x, y=y, power_mw=2) for n, (x, y) in enumerate(turbines, 1)],
        substations=[Substation(id=f"S{n}", x=x, y=y) for n, (x, y) in enumerate(substations, 1)],
        rules=Rules(**rules or {}),
        economics=Economics(**economics or {}),
        **defaults | fields,
    )


def links(text, cable="thick"):
    """Straight links from "T2>T1 T1>S1"; "T2~T3" is a normally open one."""
    return tuple(
        Link(from_id=ends[0], to_id=ends[1], cable=cable, normally_open="~" in word)
        for word in text.split()
        for ends in [word.replace("~", ">").split(">")]
    )


def published_wf_s3():
    """WF-S3 with the optimal layout of Pires, Cerveira and Baptista (2023), Table 4, as its result."""
    project = load_example("wf-s3")
    with (DATA / "wf-s3-published.csv").open(encoding="utf-8", newline="") as file:
        layout = [
            Link(from_id=r["turbine"], to_id=r["towards_substation"], cable=r["cable"]) for r in csv.DictReader(file)
        ]
    return project.changed(result=Result(status="feasible", links=layout, inputs_digest=project.inputs_digest))
