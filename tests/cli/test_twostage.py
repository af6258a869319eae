import json
from pathlib import Path

import pytest

from tests.formats.test_smps import CORE, INDEP, TIME, stoch


@pytest.fixture
def shop(run):
    for ending, text in ((".cor", CORE), (".tim", TIME), (".sto", stoch(INDEP))):
        Path(f"shop{ending}").write_text(text)
    return run


def test_the_exact_optimum_is_printed_with_its_decision(shop):
    status, output, errors = shop("twostage", "shop.cor", "--gap", "0", "--json")
    claim = {"status": "bounded", "lower": "5", "upper": "5", "decision": {"BUY": "2"}}
    assert (status, json.loads(output), errors) == (0, claim | {"file": "shop.cor"}, "")
    assert shop("twostage", "shop.cor")[1].startswith("SHOP: optimum = 5\n")


def test_a_certificate_is_tied_to_its_files(shop):
    assert shop("twostage", "shop.cor", "shop.tim", "shop.sto", "-o", "shop.json")[0] == 0
    assert shop("check", "shop.json", "--against", "shop.cor")[0] == 0
    Path("shop.sto").write_text(stoch(INDEP.replace(" 6 ", " 7 ")))
    status, _, errors = shop("check", "shop.json", "--against", "shop.cor")
    assert status == 1
    assert "factors" in errors


def test_rescaled_probabilities_draw_a_warning_and_a_line_in_the_theorem(shop):
    Path("shop.sto").write_text(stoch(INDEP.replace("0.75", "0.7495")))
    status, output, errors = shop("twostage", "shop.cor")
    assert status == 0
    assert "sum to 0.9995" in errors
    assert "sum to 1999/2000 and are rescaled" in output


def test_jobs_do_not_change_the_certificate(shop):
    shop("twostage", "shop.cor", "-o", "one.json")
    shop("twostage", "shop.cor", "-o", "two.json", "--jobs", "2")
    assert Path("one.json").read_bytes() == Path("two.json").read_bytes()


def test_a_dask_scheduler_on_loopback_is_used(shop):
    distributed = pytest.importorskip("distributed")
    Path("shop.sto").write_text(stoch("INDEP UNIFORM\n B DEMAND 0 7\n SHORT COST 2 4\n"))
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "processes": False}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        assert (
            shop("twostage", "shop.cor", "-o", "far.json", "--scheduler", cluster.scheduler_address)[0] == 0
        )
    shop("twostage", "shop.cor", "-o", "near.json")
    assert Path("far.json").read_bytes() == Path("near.json").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "expected", "message"),
    [
        (["other.cor"], 2, "other.cor"),
        (["shop.cor", "--jobs", "0"], 2, "whole number"),
        (["shop.cor", "--gap", "-1"], 2, "not negative"),
        (["shop.cor", "-o", "shop.sto"], 2, "would replace an input"),
        (["shop.cor", "--time-limit", "0"], 3, "shop.cor: no proof found"),
    ],
)
def test_a_failure_has_its_status_and_no_number(shop, arguments, expected, message):
    status, output, errors = shop("twostage", *arguments)
    assert (status, output) == (expected, "")
    assert message in errors
