"""The certificate is the same whoever solves the nodes."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import exactbound as eb
from exactbound.twostage import Model, workers

MODEL = Model(
    [1, 2, 3, 0, 0],
    [[-1, 0, 0, 1, 1], [0, -1, 0, -1, 0], [0, 0, -1, 0, -1]],
    [0, eb.Uniform(-4, 0), eb.Normal(mean=-3, sd=1)],
    first_stage=1,
)


class Counting:
    def __init__(self, executor):
        self.executor, self.batches = executor, 0

    def submit(self, *call):
        self.batches += 1
        return self.executor.submit(*call)


@pytest.fixture
def alone(monkeypatch):
    monkeypatch.setattr(workers, "_BATCH", 0)
    return MODEL.bracket(gap="3e-3").certificate.to_json()


def shared(executor):
    counting = Counting(executor)
    text = MODEL.bracket(gap="3e-3", executor=counting).certificate.to_json()
    assert counting.batches > 1
    return text


def test_threads_give_the_same_bytes(alone):
    with ThreadPoolExecutor(2) as executor:
        assert shared(executor) == alone


def test_processes_give_the_same_bytes(alone):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert shared(executor) == alone


def test_a_dask_cluster_on_loopback_gives_the_same_bytes(alone):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "processes": False}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        assert shared(client.get_executor()) == alone
