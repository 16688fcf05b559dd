"""Imports run one way, the library mirrors the package, and guides keep to the public names."""

import ast
import importlib
import inspect
import re
from graphlib import TopologicalSorter

import pytest
from book import BOOK, GUIDES, LESSONS, LIBRARY, module, name, sources, text

import smm_nbdev as smm

EXPORTERS = {f"smm_nbdev.{module(path)}": path for path in LESSONS + LIBRARY if module(path)}


def imports(path):
    """The modules that a notebook's exported cells import, also within functions."""
    code = "\n".join(cell for cell in sources(path, "code") if cell.startswith("# | export"))
    found = set()
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found |= {f"{node.module}.{a.name}" for a in node.names} & set(EXPORTERS) or {
                node.module
            }
    return found


def test_no_cycle_and_no_old_path():
    graph = {
        key: {x for x in imports(p) if x.startswith("smm_nbdev.")} for key, p in EXPORTERS.items()
    }
    assert set(TopologicalSorter(graph).static_order()) == set(EXPORTERS)


def test_lessons_define_what_they_teach_from_numpy_and_earlier_lessons():
    earlier = set()
    for path in filter(module, LESSONS):
        outside = {x.split(".")[0] for x in imports(path) - earlier}
        assert outside <= {"numpy", "gekko", "collections"}, path.name
        earlier.add(f"smm_nbdev.{module(path)}")


@pytest.mark.parametrize("path", LIBRARY, ids=name)
def test_library_mirrors_the_package_and_is_listed(path):
    relative = path.relative_to(BOOK / "library")
    assert module(path).split(".")[:-1] == list(relative.parts[:-1])
    assert f"]({relative.as_posix()})" in (BOOK / "library/README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("key", EXPORTERS)
def test_module_docstrings_describe(key):
    assert importlib.import_module(key).__doc__.splitlines()[0].endswith(".")


@pytest.mark.parametrize("path", GUIDES, ids=name)
def test_guides_use_the_public_interface_alone(path):
    code = text(path, "code")
    assert "from smm_nbdev" not in code and not module(path)
    assert set(re.findall(r"\bsmm\.(\w+)", code)) <= set(smm.__all__)
    assert f"]({path.name})" in (BOOK / "guides/README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("public", smm.__all__)
def test_public_signatures_say_what_they_take(public):
    value = getattr(smm, public)
    members = (
        [x for key, x in vars(value).items() if key[0] != "_"] if inspect.isclass(value) else []
    )
    for function in filter(inspect.isfunction, [value, *members]):
        definition = ast.parse(inspect.cleandoc("\n" + inspect.getsource(function))).body[0]
        assert not re.search(
            r"\bAny\b", ast.unparse(definition.args) + ast.unparse(definition.returns)
        )
