"""Imports point one way. docs/architecture.md gives the order."""

import ast
import graphlib
import sys
from pathlib import Path

PACKAGE = Path(__file__).parent.parent / "exactbound"
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
LAYERS = [
    "checker",
    "errors deadline rationals decimals files certificate",
    "model",
    "lp",
    "formats terms",
    "moments closed_form checking",
    "report",
    "twostage bound problem sources",
    "testing cli __main__",
]
HEIGHT = {part: height for height, layer in enumerate(LAYERS) for part in layer.split()}


def imported(statements):
    for statement in statements:
        if isinstance(statement, ast.Import):
            yield from (alias.name for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom) and not statement.level:
            inner = (f"{statement.module}.{alias.name}" for alias in statement.names)
            yield from (name if name in MODULES else statement.module for name in inner)


def at_load(module):
    return {name for name in imported(ast.parse(MODULES[module].read_bytes()).body) if name in MODULES}


def anywhere(module):
    return set(imported(ast.walk(ast.parse(MODULES[module].read_bytes()))))


def part(module):
    return module.split(".")[1]


def test_no_modules_import_each_other_in_a_circle():
    order = list(graphlib.TopologicalSorter({name: at_load(name) for name in MODULES}).static_order())
    assert sorted(order) == sorted(MODULES)


def test_no_part_loads_one_above_it():
    upward = [
        (module, other)
        for module in MODULES.keys() - {"exactbound"}
        for other in at_load(module) - {"exactbound"}
        if HEIGHT[part(other)] > HEIGHT[part(module)]
    ]
    assert not upward


def test_the_checker_imports_the_standard_library_alone():
    used = {
        name for module in MODULES if module.startswith("exactbound.checker") for name in anywhere(module)
    }
    assert {name.split(".")[0] for name in used} <= sys.stdlib_module_names


def test_no_relative_import_leaves_the_checker():
    checker = PACKAGE / "checker"
    escapes = [
        (path.name, node.module)
        for path in checker.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.ImportFrom) and node.level > len(path.relative_to(checker).parts)
    ]
    assert not escapes


def test_no_search_borrows_the_mathematics_of_the_checker():
    """Otherwise a fault could agree with itself. Limits, errors and the spelling of numbers are shared."""
    common = {f"exactbound.checker{name}" for name in ("", ".errors", ".limits", ".numbers")}
    searches = [m for m in MODULES if m.count(".") > 1 and part(m) in ("model", "lp", "moments", "twostage")]
    borrowed = {
        (module, name)
        for module in searches
        for name in anywhere(module)
        if name.startswith("exactbound.checker") and name not in common and ".smtlib." not in module
    }
    assert not borrowed
