"""Whatever the product imports is declared, so that it does not rest on what another package happens to bring."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from tests.test_architecture import NODES, PACKAGES, PROJECT

DECLARED = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = DECLARED["optional-dependencies"]
MODULES = {each.name for node in NODES if isinstance(node, ast.Import) for each in node.names} | {
    node.module for node in NODES if isinstance(node, ast.ImportFrom)
}


def name_of(requirement):
    return re.sub(r"[_.]", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


def test_every_imported_package_is_declared():
    declared = set(map(name_of, [*DECLARED["dependencies"], *EXTRAS["dask"], *EXTRAS["postgres"]]))
    imported = {name.partition(".")[0] for name in MODULES} - {*sys.stdlib_module_names, *PACKAGES, "templates"}
    providers = packages_distributions()
    assert len(imported) > 20
    assert [each for each in imported if declared.isdisjoint(map(name_of, providers.get(each, [each])))] == []


def test_every_requirement_is_pinned_in_the_constraints():
    pinned = set(map(name_of, (PROJECT / "constraints.txt").read_text("utf-8").splitlines()))
    assert (
        set(map(name_of, [*DECLARED["dependencies"], *(each for extra in EXTRAS.values() for each in extra)])) <= pinned
    )
