"""A real Dask cluster on loopback."""

import os
from unittest import mock

import pytest

from flows.cluster import ClusterError, cluster_spread
from flows.environment import prepare_for_prefect
from flows.launch import launch
from pipeline.errors import InputError
from pipeline.project.settings.operation import Dask
from pipeline.steps.context import Job
from pipeline.steps.runner import Hooks
from tests.flows.small_utility import SECTORS, results, write_project

distributed = pytest.importorskip("distributed", reason="the dask extra is not installed")


@pytest.fixture(scope="module", autouse=True)
def _private_prefect_home(_no_outside_services, tmp_path_factory):
    with mock.patch.dict(os.environ):
        prepare_for_prefect(tmp_path_factory.mktemp("home"))
        yield


def local_cluster(workers, processes):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        processes=processes,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


def test_two_workers_give_the_same_tables(tmp_path, plain_results):
    with local_cluster(2, processes=True) as cluster, cluster.get_client() as client:
        folder = write_project(tmp_path, f'[dask]\nscheduler = "{cluster.scheduler_address}"')
        launch(Job(folder, html=False), Hooks())
        tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert results(folder) == plain_results
    assert len(tasks) == 2
    assert min(tasks.values()) > 0
    assert sum(tasks.values()) > len(SECTORS)  # More than the reading of the files.


def test_results_keep_their_order_and_items_are_not_taken_for_tasks():
    items = [(len, "a" * size) for size in range(12)]
    with (
        local_cluster(2, processes=False) as cluster,
        cluster_spread(Dask(scheduler=cluster.scheduler_address)) as spread,
    ):
        assert list(spread(list, iter(items), len(items))) == list(map(list, items))


def test_a_fault_in_the_work_is_not_taken_for_a_lost_cluster(tmp_path):
    def draw():
        yield 1
        raise PermissionError("locked")

    with (
        local_cluster(1, processes=False) as cluster,
        cluster_spread(Dask(scheduler=cluster.scheduler_address)) as spread,
    ):
        with pytest.raises(FileNotFoundError):
            list(spread(os.stat, [tmp_path / "absent"], 1))
        with pytest.raises(PermissionError):
            list(spread(str, draw(), 2))


def test_a_scheduler_that_is_away_is_a_passing_fault(closed_port):
    away = Dask(scheduler=f"tcp://127.0.0.1:{closed_port}", timeout_seconds=0.5)
    with pytest.raises(ClusterError, match="No Dask scheduler answers"), cluster_spread(away):
        pass


@pytest.mark.parametrize(("lost", "words"), [("workers", "has no workers"), ("all", "was lost")])
def test_a_cluster_that_is_lost_during_a_run_does_not_hang_it(lost, words):
    with (
        local_cluster(1, processes=False) as cluster,
        cluster_spread(Dask(scheduler=cluster.scheduler_address, timeout_seconds=3)) as spread,
    ):
        if lost == "all":
            cluster.close()
        else:
            cluster.scale(0)
            cluster.sync(cluster._correct_state)
        with pytest.raises(ClusterError, match=words):
            list(spread(str, [1], 1))


def test_a_worker_with_another_version_is_refused_whenever_it_joins():
    with (
        local_cluster(1, processes=False) as cluster,
        mock.patch("flows.cluster.__version__", "99.0"),
        cluster_spread(Dask(scheduler=cluster.scheduler_address)) as spread,
        pytest.raises(InputError, match=r"Install nightflow 99\.0 on every worker"),
    ):
        list(spread(str, [1], 1))
