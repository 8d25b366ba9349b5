"""The examples and catalogues that come with the product, and what a new project starts with."""

import json
from importlib.resources import files
from pathlib import Path

from wfdesigner.io.project_file import PROJECT_SUFFIX, load_project
from wfdesigner.model import Cable, Economics, Grid, InputError, Project, Rules
from wfdesigner.model.base import Record

DEFAULT_CATALOGUE = "illustrative-66kv"


def resource_path(*parts: str) -> Path:
    return Path(str(files("wfdesigner_resources"))).joinpath(*parts)


def example_names() -> list[str]:
    """The names of the example farms, for `load_example`."""
    return sorted(path.stem for path in resource_path("examples").glob(f"*{PROJECT_SUFFIX}"))


def load_example(name: str) -> Project:
    """An example farm: one from the papers, or the made-up `ridge-mixed`.

    Args:
        name: One of `example_names()`.
    """
    if name not in example_names():
        raise InputError(f"There is no example {name}. Choose one of {', '.join(example_names())}.")
    return load_project(resource_path("examples", name + PROJECT_SUFFIX))


def catalogue_names() -> list[str]:
    return sorted(path.stem for path in resource_path("catalogues").glob("*.json"))


class Catalogue(Record):
    """A cable list, bundled or saved from the window, with the voltage and currency that it was published for."""

    name: str
    source: str
    currency: str
    voltage_kv: float
    frequency_hz: float
    cables: tuple[Cable, ...]


def load_catalogue(name: str) -> Catalogue:
    return Catalogue.from_data(json.loads(resource_path("catalogues", f"{name}.json").read_text(encoding="utf-8")))


def new_project() -> Project:
    """An empty site with illustrative offshore figures."""
    catalogue = load_catalogue(DEFAULT_CATALOGUE)
    return Project(
        grid=Grid(voltage_kv=catalogue.voltage_kv),
        cables=catalogue.cables,
        economics=Economics(
            currency=catalogue.currency,
            trench_cost_per_m=200,
            lifetime_years=25,
            discount_rate=0.06,
            load_factor=0.6,
            active_price_per_mwh=70,
        ),
        rules=Rules(clearance_m=50),
    )
