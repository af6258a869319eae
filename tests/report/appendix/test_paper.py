"""docs/paper/ holds the Markdown appendix of proofs/paper/. To rewrite it:

python tests/report/appendix/test_paper.py
"""

import shutil
import tempfile
from pathlib import Path

import exactbound as eb

ROOT = Path(__file__).parents[3]
KEPT = ROOT / "docs" / "paper"
PREFACE = """\
This page is the [appendix](../appendix.md) that exactbound writes for the certificates in
[proofs/paper](../../proofs/paper). This command writes it again, with the bundle that it speaks of:

```sh
exactbound appendix proofs/paper/*.cert.json -o appendix --format markdown
```

"""


def write(folder):
    certificates = sorted((ROOT / "proofs" / "paper").glob("*.cert.json"))
    return PREFACE + eb.appendix(certificates, folder, format="markdown").read_text("utf-8")


def pictures(folder):
    """By name alone, since their bytes depend on the version of matplotlib."""
    return sorted(path.name for path in (folder / "figures").iterdir())


def test_the_appendix_in_the_docs_is_current(tmp_path):
    advice = "run: python tests/report/appendix/test_paper.py"
    assert write(tmp_path) == (KEPT / "appendix.md").read_text("utf-8"), advice
    assert pictures(tmp_path) == pictures(KEPT), advice


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        (KEPT / "appendix.md").write_text(write(scratch), encoding="utf-8", newline="\n")
        shutil.rmtree(KEPT / "figures", ignore_errors=True)
        shutil.copytree(Path(scratch) / "figures", KEPT / "figures")
