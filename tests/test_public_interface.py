"""What users may rely on is written down in public_interface.txt, and changes only on purpose.

Lines may be added to it, never changed or removed. To rewrite it after an addition:

    python tests/test_public_interface.py > tests/public_interface.txt
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import re
import tempfile
from pathlib import Path

from exactbound.cli import build_parser, main

PACKAGES = ("exactbound", "exactbound.lp", "exactbound.twostage", "exactbound.testing")
FILES = {
    "plain.toml": 'variables = "x"\nquantity = "E[x]"\nsupport = "0 <= x <= 1"',
    "decide.toml": 'variables = "x"\ndecisions = "q"\nquantity = "E[abs(x - q)]"\nsupport = "0 <= x <= 1"',
    "plan.lp": "Minimize\n x\nSubject To\n x >= 1\nEnd\n",
    "shop.cor": "NAME s\nROWS\n N c\n G a\n G b\nCOLUMNS\n x c 1 a 1\n y c 1 b 1\nRHS\n r b 1\nENDATA\n",
    "shop.tim": "TIME s\nPERIODS\n x a now\n y b later\nENDATA\n",
    "shop.sto": "STOCH s\nINDEP DISCRETE\n r b 2 later 0.5\n r b 4 later 0.5\nENDATA\n",
}
RUNS = ("bound plain.toml", "bound decide.toml", "lp plan.lp", "twostage shop.cor")


def signature(function):
    """Without annotations, which Python's versions print differently."""
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def members(name, kind):
    if issubclass(kind, BaseException):
        yield f"{name}: {kind.__base__.__name__}"
        return
    yield name if dataclasses.is_dataclass(kind) else f"{name}{signature(kind)}"
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    fields += re.findall(r"self\.(\w+)(?::[^=\n]+)? = ", inspect.getsource(kind))
    for member in sorted({*fields, *vars(kind)}):
        if not member.startswith("_"):
            value = getattr(kind, member, None)
            method = inspect.isfunction(value) or inspect.ismethod(value)
            yield f"{name}.{member}{signature(value) if method else ''}"


def python_names():
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in sorted(module.__all__):
            value = getattr(module, name)
            if inspect.isclass(value):
                yield from members(f"{package}.{name}", value)
            else:
                yield f"{package}.{name}{signature(value) if callable(value) else ''}"


def flags():
    parser = build_parser()
    commands = next(action for action in parser._actions if action.dest == "command").choices
    for name, command in {"": parser, **commands}.items():
        for action in command._actions:
            if action.dest not in ("help", "command"):
                spelling = " ".join(action.option_strings) or f"{action.metavar}{action.nargs or ''}"
                choices = f" {'|'.join(action.choices)}" if action.choices else ""
                default = f" = {action.default}" if action.default and action.dest != "version" else ""
                yield " ".join(f"exactbound {name} {spelling}{choices}{default}".split())


def json_keys():
    def keys(command):
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            assert main([*command.split(), "--json"]) == 0
        return sorted(json.loads(printed.getvalue()))

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in FILES.items():
            Path(name).write_text(text, encoding="utf-8")
        for command in RUNS:
            yield from (f"JSON of {command}: {key}" for key in keys(f"{command} -o saved.json"))
            yield from (f"JSON of check after {command}: {key}" for key in keys("check saved.json"))


def interface():
    return [*python_names(), *flags(), *json_keys()]


def test_the_names_signatures_flags_and_json_keys_are_the_recorded_ones():
    recorded = Path(__file__).with_name("public_interface.txt").read_text(encoding="utf-8")
    assert interface() == recorded.splitlines()


if __name__ == "__main__":
    print(*interface(), sep="\n")
