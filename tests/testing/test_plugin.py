import json
import os
import subprocess
import sys

import exactbound as eb

MARKOV = 'variables = ["x"]\nquantity = "P[x >= 4]"\nsupport = ["x >= 0"]\ngiven = ["E[x] = 1"]\n'


def run_pytest(folder, *options):
    command = [sys.executable, "-m", "pytest", "-p", "exactbound.testing.plugin", "-rA", *options]
    environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "COLUMNS": "200"}
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True).stdout


def test_asked_it_checks_each_certificate_and_its_problem_file(tmp_path):
    (tmp_path / "good.toml").write_text(MARKOV)
    (tmp_path / "stale.toml").write_text(MARKOV.replace("4", "5"))
    certificate = eb.load(tmp_path / "good.toml").upper_bound().certificate
    for name in ("good", "stale", "alone"):
        certificate.save(tmp_path / f"{name}.cert.json")
    forged = {**certificate.data, "claim": {**certificate.data["claim"], "bound": "1/5"}}
    (tmp_path / "forged.cert.json").write_text(json.dumps(forged))
    report = run_pytest(tmp_path, "--check-certificates")
    outcomes = {
        line.split()[1].split(".")[0]: line.split()[0] for line in report.splitlines() if "::" in line
    }
    assert outcomes == {"good": "PASSED", "alone": "PASSED", "stale": "FAILED", "forged": "FAILED"}
    assert "Traceback" not in report


def test_not_asked_it_collects_nothing_and_imports_no_engine(tmp_path):
    (tmp_path / "broken.cert.json").write_text("{")
    (tmp_path / "test_imports.py").write_text(
        "import sys\n"
        "def test_imports():\n"
        "    loaded = {m for m in sys.modules if m.startswith(('exactbound', 'flint', 'hypothesis'))}\n"
        "    assert loaded == {'exactbound', 'exactbound.testing', 'exactbound.testing.plugin'}\n"
    )
    assert " 1 passed in " in run_pytest(tmp_path)
