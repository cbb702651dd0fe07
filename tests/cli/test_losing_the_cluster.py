"""A cluster that cannot do the work is an error, and not a wait without end."""

from functools import partial

import pytest

from faam_review import ReviewError
from faam_review.project.batch import cluster


@pytest.fixture
def local_cluster(monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(cluster, "PATIENCE", 0.5)
    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **addresses) as local:
        yield local


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_without_workers_is_a_clear_error(local_cluster, run, volume, tmp_path):
    status, said = run("detect", volume, "--out", tmp_path / "a.json", "--scheduler", local_cluster.scheduler_address)
    assert status == 1
    assert "no workers" in said


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("lost", ["workers", "scheduler"])
def test_a_cluster_that_goes_away_is_a_clear_error(local_cluster, lost):
    local_cluster.scale(1)
    local_cluster.wait_for_workers(1)
    tasks = (partial(abs, -number) for number in range(1, 50))
    results = cluster.on_cluster(tasks, local_cluster.scheduler_address)
    assert next(results) == 1
    if lost == "workers":
        local_cluster.sync(local_cluster.workers[0].close)
    else:
        local_cluster.close()
    with pytest.raises(ReviewError, match="Finished pages are kept"):
        list(results)
