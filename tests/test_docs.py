"""Every example in README.md and docs/ runs, and shows what it really prints.

The fenced blocks of a page run in order, in an empty folder that holds a copy of proofs/:

- A block whose first line is a comment holding only a file name, such as `# scarf.toml`, is saved as that.
- `console`: each line after `$ ` runs in a shell. If output is shown it must match, with `...` for any text
  and any spacing. If none is shown, the command must succeed.
- `python` is executed, and `pycon` is a doctest. They share their names throughout the page.
- `sh` is for commands too slow or too far-reaching to run. The flags of `exactbound` in it are checked.
- Any other `toml` must parse. Other languages are left alone.
- `<!-- not run: REASON -->` on the line before a block skips it, and the reason is reported.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from exactbound.cli import build_parser

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(?ms)^(?:<!-- not run: ([^\n]+) -->\n+)?```(\w*)[^\n]*\n(.*?)^```$")
FILE_NAME = re.compile(r"[#*\\] *([\w-]+(?:\.[a-z]\w*)+) *\n")
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def run_console(body):
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONUTF8": "1",
    }
    commands = re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", body)
    assert commands, f"a console block needs a line that starts with '$ ':\n{body}"
    for command, shown in commands:
        done = subprocess.run(
            command,
            shell=True,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=300,
        )
        printed = done.stdout.decode()
        agrees = doctest.OutputChecker().check_output(shown, printed, FLAGS)
        assert agrees if shown.strip() else done.returncode == 0, f"$ {command}\n{printed}"


def run_pycon(body, names):
    example = doctest.DocTestParser().get_doctest(body, names, "example", None, 0)
    report = []
    failed, _ = doctest.DocTestRunner(optionflags=FLAGS).run(example, out=report.append, clear_globs=False)
    names.update(example.globs)
    assert not failed, "".join(report)


def run_page(text):
    """Run the blocks, and return the reasons for those that were skipped."""
    names, skipped = {"__name__": "example"}, []
    for reason, language, body in BLOCK.findall(text):
        if reason:
            skipped.append(reason)
        elif file := FILE_NAME.match(body):
            Path(file[1]).write_text(body, encoding="utf-8")
        elif language == "console":
            run_console(body)
        elif language == "pycon" or (language == "python" and body.startswith(">>>")):
            run_pycon(body, names)
        elif language == "python":
            exec(compile(body, "example", "exec", dont_inherit=True), names)
        elif language == "toml":
            tomllib.loads(body)
        elif language == "sh":
            for command in re.findall(r"(?m)^exactbound ([^|>&;\n]*)", body.replace("\\\n", " ")):
                build_parser().parse_args(shlex.split(command, comments=True))
    return skipped


@each_page
def test_the_examples_run_as_shown(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    if "proofs" in text and (ROOT / "proofs").is_dir():
        shutil.copytree(ROOT / "proofs", tmp_path / "proofs")
    monkeypatch.chdir(tmp_path)
    if skipped := run_page(text):
        pytest.skip(f"the other examples passed; not run: {'; '.join(skipped)}")


@pytest.mark.parametrize(
    "text",
    [
        "```console\n$ echo 1\n2\n```",
        "```console\n$ exit 1\n```",
        "```pycon\n>>> 1 + 1\n3\n```",
        "```python\nassert 1 + 1 == 3\n```",
    ],
)
def test_an_example_that_has_drifted_is_noticed(text):
    with pytest.raises(AssertionError):
        run_page(text)


@each_page
def test_links_lead_to_files(page):
    prose = re.sub(r"(?s)\$\$.*?\$\$|`[^`\n]*`|\$[^$\n]*\$", "", BLOCK.sub("", page.read_text("utf-8")))
    targets = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
