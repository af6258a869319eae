"""Small faults to plant in Python source.

Messages, annotations, the `strict` of `zip` and the counting of work are left alone.
"""

import ast
import copy
from collections import Counter
from typing import NamedTuple

_PAIRS = [(ast.Lt, ast.LtE), (ast.Gt, ast.GtE), (ast.Eq, ast.NotEq), (ast.In, ast.NotIn), (ast.Add, ast.Sub)]
_PAIRS += [(ast.Mult, ast.Div), ("min", "max"), ("any", "all"), ("low", "high"), ("floor", "ceil")]
_OPPOSITE = dict(_PAIRS) | {b: a for a, b in _PAIRS}
_COUNTING = {"spend", "spend_on_memory", "within", "_charge", "_spend_on_products", "charged", "_bits"}


class Mutant(NamedTuple):
    name: str
    lines: range
    owner: ast.stmt  # the function or the assignment that holds it
    old: ast.AST
    new: ast.AST


def mutants(module):
    seen = Counter()
    for owner in _owners(module):
        label = getattr(owner, "name", None) or ast.unparse(owner).split()[0].rstrip(":")
        roots = owner.body if isinstance(owner, ast.FunctionDef) else [owner.value]
        for statement, node in (pair for root in roots for pair in _walk(root, owner)):
            for new in _variants(node):
                name = f"{label}: {_brief(node)} → {_brief(new)}"
                seen[name] += 1
                lines = range(statement.lineno, node.end_lineno + 1)
                yield Mutant(name + f" #{seen[name]}" * (seen[name] > 1), lines, owner, node, new)


def planted(module, mutant):
    """A copy of the module with the fault in it, and the copy of the fault's owner."""
    copies = {id(mutant.old): ast.copy_location(mutant.new, mutant.old)}
    result = ast.fix_missing_locations(copy.deepcopy(module, copies))
    return result, copies[id(mutant.owner)]


def _brief(node):
    text = ast.unparse(node)
    return text if len(text) <= 70 else f"{text[:45]}…{text[-24:]}"


def _owners(module):
    for node in module.body:
        if isinstance(node, ast.ClassDef):
            yield from (method for method in node.body if isinstance(method, ast.FunctionDef))
        elif isinstance(node, ast.FunctionDef | ast.Assign | ast.AnnAssign):
            yield from [] if _is_counting(node) else [node]


def _is_counting(node):
    match node:
        case ast.Expr(ast.Call(ast.Name(name))) | ast.FunctionDef(name):
            return name in _COUNTING
        case ast.Assign([ast.Name(name) | ast.Attribute(attr=name)]) | ast.AugAssign(ast.Name(name)):
            return name in ("bits", "_bits", "work")
        case ast.If(_, body, []):
            return all(map(_is_counting, body))
    return False


def _walk(node, statement):
    if _is_counting(node):
        return
    statement = node if isinstance(node, ast.stmt) else statement
    yield statement, node
    match node:
        case ast.Call(ast.Name("zip"), arguments):
            children = arguments
        case ast.Raise() | ast.arguments():
            children = []
        case ast.Call(ast.Name("require"), [condition, _]) | ast.AnnAssign(value=condition):
            children = [condition] if condition else []
        case _:
            children = [
                child for child in ast.iter_child_nodes(node) if child is not getattr(node, "returns", None)
            ]
    for child in children:
        yield from _walk(child, statement)


def _variants(node):
    match node:
        case ast.Raise() | ast.Expr(ast.Call()):
            yield ast.Pass()
        case ast.Compare(left, signs, rest):
            for k, sign in enumerate(signs):
                if type(sign) in _OPPOSITE:
                    yield ast.Compare(left, [*signs[:k], _OPPOSITE[type(sign)](), *signs[k + 1 :]], rest)
        case ast.BinOp(left, sign, right) if type(sign) in _OPPOSITE:
            yield ast.BinOp(left, _OPPOSITE[type(sign)](), right)
        case ast.AugAssign(target, sign, value) if type(sign) in _OPPOSITE:
            yield ast.AugAssign(target, _OPPOSITE[type(sign)](), value)
        case ast.BoolOp(sign, parts):
            for rest in (parts[:k] + parts[k + 1 :] for k in range(len(parts))):
                yield ast.BoolOp(sign, rest) if rest[1:] else rest[0]
        case ast.UnaryOp(ast.Not() | ast.USub(), operand):
            yield operand
        case ast.Constant(bool() as value):
            yield ast.Constant(not value)
        case ast.Name(name, ast.Load()) if name in _OPPOSITE:
            yield ast.Name(_OPPOSITE[name], ast.Load())
        case ast.Attribute(value, name, ast.Load()) if name in _OPPOSITE:
            yield ast.Attribute(value, _OPPOSITE[name], ast.Load())
