"""Whether the search is compiled, and compiling it and the router ahead of need."""

from pathlib import Path

from wfdesigner.model import Cable, Grid, Project, SolveOptions, Substation, Turbine
from wfdesigner.routing.finder import Finder
from wfdesigner.routing.lattice_finder import LatticeFinder
from wfdesigner.solver.board import Board
from wfdesigner.solver.instance import Instance
from wfdesigner.solver.running.processes import Channel


def is_compiled() -> bool:
    from wfdesigner.solver.search.annealing import anneal

    folder = anneal.stats.cache_path  # type: ignore[attr-defined]
    return folder is not None and any(Path(folder).glob("annealing.anneal-*.nbc"))


def compile_search(_channel: Channel | None = None) -> None:
    """Run one round on a token farm, which fills the cache. It can be a worker's job."""
    from wfdesigner.solver.search.rounds import Search

    project = Project(
        grid=Grid(voltage_kv=33),
        cables=[Cable(name="any", ampacity_a=100, price_per_m=1)],
        substations=[Substation(id="S", x=0, y=0)],
        turbines=[Turbine(id=f"T{number}", x=500 * number, y=500, power_mw=1) for number in range(3)],
    )
    instance = Instance(project)
    Finder(instance.site, instance.checkpoint).load_kernels(may_compile=True)
    LatticeFinder(instance.site, instance.checkpoint).load_kernels(may_compile=True)
    Search(instance, Board(SolveOptions(), seconds=3600), 0).run(rounds=1)
