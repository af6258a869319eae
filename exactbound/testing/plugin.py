"""The pytest plugin. pytest loads it at every start, so it imports nothing of ours until it is asked to."""

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    summary = "check each *.cert.json file, against the problem file of the same name if there is one"
    parser.getgroup("exactbound").addoption("--check-certificates", action="store_true", help=summary)
    parser.addini("check_certificates", summary, type="bool", default=False)


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("check_certificates") or config.getini("check_certificates"):
        from exactbound.testing import collection

        config.pluginmanager.register(collection)
