"""Whether the search is compiled, and compiling it and the router ahead of need."""

from pathlib import Path

from wfdesigner.ground.site import Site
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
    """Fill the cache with everything. This, and each of its two halves, can be a worker's job."""
    compile_router()
    compile_annealing()


def compile_router(_channel: Channel | None = None) -> None:
    site = Site(_token_farm())
    Finder(site, lambda: None).load_kernels(may_compile=True)
    LatticeFinder(site, lambda: None).load_kernels(may_compile=True)


def compile_annealing(_channel: Channel | None = None) -> None:
    from wfdesigner.solver.search.rounds import Search

    Search(Instance(_token_farm()), Board(SolveOptions(), seconds=3600), 0).run(rounds=1)


def _token_farm() -> Project:
    return Project(
        grid=Grid(voltage_kv=33),
        cables=[Cable(name="any", ampacity_a=100, price_per_m=1)],
        substations=[Substation(id="S", x=0, y=0)],
        turbines=[Turbine(id=f"T{number}", x=500 * number, y=500, power_mw=1) for number in range(3)],
    )
