"""A short notation for writing certificates by hand. It shares nothing with the parser or the search."""

import ast
import json

import pytest

from exactbound.checker import InvalidCertificate, parse, verify

SIGNS = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Pow: "^",
    ast.And: "and",
    ast.Or: "or",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Eq: "=",
    ast.GtE: ">=",
    ast.Gt: ">",
}
HEADS = {"max", "min", "abs", "exp", "log", "sqrt", "erf", "If"}


def tree(text):
    """Python's syntax, with ^ for powers, If(…), E[f, condition], and star(…) for the function "*"."""
    if not isinstance(text, str | int):
        return text
    return _convert(ast.parse(str(text).replace("^", "**"), mode="eval").body)


def _convert(node):
    match node:
        case ast.Constant(value):
            return value if value is None else str(value)
        case ast.Name(name):
            return ["pi"] if name == "pi" else name
        case ast.UnaryOp(ast.Not(), operand):
            return ["not", _convert(operand)]
        case ast.UnaryOp(_, operand):
            return f"-{operand.value}" if isinstance(operand, ast.Constant) else ["-", _convert(operand)]
        case ast.BinOp(left, sign, right):
            head, a, b = SIGNS[type(sign)], _convert(left), _convert(right)
            is_ratio = head == "/" and all(str(x).lstrip("-").isdigit() for x in (a, b)) and int(b) > 0
            return f"{a}/{b}" if is_ratio else [head, a, b]
        case ast.Compare(left, [sign], [right]):
            return [SIGNS[type(sign)], _convert(left), _convert(right)]
        case ast.BoolOp(sign, parts):
            return [SIGNS[type(sign)], *map(_convert, parts)]
        case ast.Subscript(ast.Name(head), inside):
            return [head, *map(_convert, inside.elts if isinstance(inside, ast.Tuple) else [inside])]
        case ast.Call(ast.Name(name), parts):
            head = [name.lower()] if name in HEADS else ["call", "*" if name == "star" else name]
            return [*head, *map(_convert, parts)]
    return [_convert(part) for part in node.elts]


def trees(text):
    return tree(f"[{text}]") if isinstance(text, str) else text


def certificate(quantity, support="", given="", *, variables="x", upper=None, lower=None, **rest):
    """Other keywords are keys of the statement, claim or proof. `uses` and `proof` make a plain bound."""
    side, level = ("upper", upper) if lower is None else ("lower", lower)
    uses, proof = rest.pop("uses", []), rest.pop("proof", [total()])
    status = rest.pop("status", "bounded")
    bounds = {"bounded": multipliers(uses, *proof), "infeasible": {"uses": uses, "proof": proof}}
    statement = {
        "kind": "moments",
        "title": "",
        "variables": variables.split(),
        "integers": [],
        "support": trees(support),
        "hull": None,
        "given": trees(given),
        "quantity": tree(quantity),
        "independent": [],
        "majorant": None,
        "recourse": {},
        "convex": {},
        "laws": {},
        "decisions": [],
        "feasible": trees(rest.pop("feasible", "")),
    }
    claim = {"status": status, "side": rest.pop("side", side), "bound": tree(level)}
    claim["attained"] = tree(rest.pop("attained", None))
    if rest.get("decisions"):
        claim |= {"decision": rest.pop("decision", None), "best_possible": tree(rest.pop("best", None))}
    parts = {"recourse": rest.pop("tables", {}), "steps": rest.pop("steps", [])}
    parts |= {"bound": rest.pop("bound", bounds.get(status))}
    parts |= {key: rest.pop(key, None) for key in ("witness", "optimality")}
    header = {"name": "exactbound-certificate", "version": 1}
    return {"format": header, "statement": statement | rest, "claim": claim, "proof": parts}


def nonnegative(goal, support, *proof, variables="x y", **rest):
    """The claim that a function has a nonnegative mean on a support, with a pointwise proof."""
    return certificate(["E", tree(goal)], support, variables=variables, lower=0, proof=list(proof), **rest)


def accepted(data):
    return str(verify(parse(json.dumps(data))))


def rejected(why, data):
    with pytest.raises(InvalidCertificate, match=why):
        verify(parse(json.dumps(data)))


def use(weight, *factors):
    """A factor is written "0 >= 100" for given 0, or as the position of a condition."""
    keys = ("given", "relation", "value")
    written = [f.split() if isinstance(f, str) else None for f in factors]
    return {
        "weight": str(weight),
        "of": [
            dict(zip(keys, (int(words[0]), *words[1:]), strict=True)) if words else {"condition": factor}
            for factor, words in zip(factors, written, strict=True)
        ],
    }


def witness(*groups, hull=""):
    return {"groups": list(map(trees, groups)), "hull": trees(hull)}


def multipliers(uses, *proof):
    return {"rule": "multipliers", "uses": uses, "proof": list(proof)}


def total(*summands):
    return {"rule": "sum", "of": list(map(trees, summands))}


def empty(*summands):
    return {"rule": "empty", "of": list(map(trees, summands))}


def outside(event):
    return {"rule": "outside", "event": event}


def split(among, *cases):
    return {"rule": "split", "among": trees(among), "cases": list(cases)}


def lemma(claim, *proof, strict=False):
    return {"rule": "lemma", "claim": tree(claim), "strict": strict, "proof": list(proof)}


def choose(term, branch):
    return {"rule": "choose", "term": tree(term), "branch": branch}


def generators(**box):
    return {"rule": "generators", "box": {name: trees(ends) for name, ends in box.items()} or None}


def on_segment(rule, term, start, end, **rest):
    return {"rule": rule, "term": tree(term), "from": str(start), "to": str(end), **rest}


def taylor(term, start, end, side, coefficients):
    return on_segment("taylor", term, start, end, side=side, coefficients=trees(coefficients))


def program(arguments, over, minimize, subject_to):
    names = {"arguments": arguments.split(), "over": over.split()}
    return {**names, "minimize": tree(minimize), "subject_to": trees(subject_to)}


def tables(*bases, farkas=""):
    return {"bases": [{"policy": trees(p), "duals": trees(d)} for p, d in bases], "farkas": trees(farkas)}


# Q(a) is 2·max(a, 0) up to a = 3, and infinite beyond.
CAPPED = {
    "recourse": {"Q": program("a", "u", "2*u", "u >= a, u >= 0, u <= 3")},
    "tables": {"Q": tables(("a", "2, 0, 0"), ("0", "0, 2, 0"), farkas="[1, 0, 1]")},
}
