"""pyproject.toml and the pins say what the code really imports."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from environment import ROOT, Environment

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]


def names(requirements):
    return {canonicalize_name(Requirement(text).name) for text in requirements}


def imported_modules(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_every_library_that_the_product_imports_is_declared():
    declared, providers = names(PROJECT["dependencies"] + EXTRAS["cluster"]), packages_distributions()
    modules = {*imported_modules("wfdesigner"), *imported_modules("app")} - sys.stdlib_module_names
    undeclared = {module for module in modules if declared.isdisjoint(names(providers.get(module, [])))}
    # The last two are halves of PySide6 and pydantic, each fixed to its version.
    assert undeclared <= {"wfdesigner", "wfdesigner_app", "wfdesigner_resources", "shiboken6", "pydantic_core"}


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14", "3.15"])
@pytest.mark.parametrize("platform", ["win32", "darwin", "linux"])
def test_every_requirement_has_one_pin_that_fits(python, platform):
    system = {"python_version": python, "python_full_version": f"{python}.0", "sys_platform": platform}

    def applying(lines):
        requirements = [Requirement(line) for line in lines if not line.startswith(("#", "wfdesigner"))]
        return [found for found in requirements if not found.marker or found.marker.evaluate(system)]

    pins = applying(Environment().pins.read_text(encoding="utf-8").splitlines())
    for wanted in applying([*PROJECT["dependencies"], *(text for extra in EXTRAS.values() for text in extra)]):
        versions = [str(pin.specifier).removeprefix("==") for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert len(versions) == 1 and versions[0] in wanted.specifier, f"{wanted}: run packaging/pin.py"
