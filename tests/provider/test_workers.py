"""Runs in worker processes: the same outputs as in one, and nothing lost or left behind when one is stopped."""

import json
import os
import signal
import threading
from dataclasses import replace
from multiprocessing import active_children

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsRasterLayer,
)
from shapely.affinity import translate
from shapely.geometry import box

import harness
from ela_qgis.ela_plugin.example.valley import make_valley
from ela_qgis.ela_plugin.workers import machine, pool, process
from generated.inventory import write_inventory
from jobs import RECIPES, Job, coarsen
from processes import child_processes
from qgis_cli import Profile
from support import placed, scratch_layer, write_grid

SOLVING = "Solving in 2 worker processes."


@pytest.fixture(scope="module")
def coarse(example, tmp_path_factory):
    return coarsen(example, tmp_path_factory.mktemp("coarse"))


@pytest.fixture(scope="module")
def inventory(qgis_app, tmp_path_factory):
    made = write_inventory(tmp_path_factory.mktemp("inventory"), 4)
    return {"DEM": made.dem, "OUTLINES": made.outlines, "ID_FIELD": "name"}


class CopyingProcess:
    """Stands in for a worker, which takes seconds to start: the job and each answer are copied as for a real one."""

    is_alive = True

    def __init__(self, _interpreter):
        pass

    def prepare(self, job, _monitor):
        self._work, self._items = pool.ForkingPickler.loads(job)

    def solve(self, number, monitor):
        return pool.ForkingPickler.loads(pool.ForkingPickler.dumps(self._work(self._items[number], monitor)))

    def kill(self):
        pass

    close = kill


def contents(outputs):
    """Every layer's rows and every raster's cells."""
    names = [name for name, value in outputs.items() if isinstance(value, str) and name != "REPORT"]
    return {
        name: harness.raster_cells(outputs[name]).tobytes()
        if outputs[name].endswith(".tif")
        else [{**row, "geometry": row["geometry"] and row["geometry"].wkb} for row in outputs.rows(name)]
        for name in names
    }


@pytest.mark.parametrize("algorithm", sorted(RECIPES.keys() - {"stages", "icethickness", "preparebed", "icefield"}))
def test_each_algorithm_gives_the_same_from_copies(algorithm, coarse, tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "WorkerProcess", CopyingProcess)
    job = Job.on(algorithm, coarse, tmp_path)
    job = job.with_outlines(job.outline, job.outline.centroid.buffer(1))
    alone, together = job.run(WORKERS=1), job.run(WORKERS=2)
    assert SOLVING in together.log
    assert together["SOLVED"] >= 1
    assert contents(together) == contents(alone)


@pytest.mark.parametrize("algorithm", ["icethickness", "preparebed", "stages"])
def test_glaciers_that_are_solved_in_groups_give_the_same(algorithm, coarse, tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "WorkerProcess", CopyingProcess)
    job = Job.on(algorithm, coarse, tmp_path)
    west, south, east, north = job.outline.bounds
    upper = job.outline.intersection(box(west, south, (west + east) / 2, north))
    # The first and the last are one group, with another between them.
    job = job.with_outlines(job.outline, translate(job.outline, 0, 90_000), upper)
    alone, together = job.run(WORKERS=1), job.run(WORKERS=2)
    assert SOLVING in together.log or algorithm == "preparebed"
    assert (together["SOLVED"], together["FAILED"]) == (2, 1)
    assert contents(together) == contents(alone)


@pytest.mark.parametrize("layer", ["OUTLINES", "MORAINES"])
def test_icefields_give_the_same_side_by_side(layer, tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "WorkerProcess", CopyingProcess)
    valley = make_valley(3000, 3200, 2400, 600, tributary=False, cell=40)
    far = replace(valley.terrain, west=valley.terrain.west + 20_000)
    tiles = [str(write_grid(tmp_path / f"{name}.tif", each)) for name, each in (("a", valley.terrain), ("b", far))]
    gdal.BuildVRT(str(tmp_path / "dem.vrt"), tiles, VRTNodata=-9999).FlushCache()
    shape = placed(valley.outline if layer == "OUTLINES" else valley.terminal_moraine)
    given = {"DEM": tmp_path / "dem.vrt", layer: scratch_layer([shape, translate(shape, 20_000)])}
    alone, together = (harness.run("icefield", **given, WORKERS=count) for count in (1, 2))
    assert SOLVING in together.log
    assert "No worker" not in together.log
    assert {row["field_id"] for row in together.rows()} == {1, 2}
    assert contents(together) == contents(alone)


def test_real_workers_give_the_same_rows_and_report_and_are_gone(inventory):
    before = child_processes()
    two = {**inventory, "OUTLINES": f"{inventory['OUTLINES']}|subset=fid <= 2", "TRANSECTS": True, "SIMULATIONS": 200}
    alone, together = harness.run("estimate", **two, WORKERS=1), harness.run("estimate", **two, REPORT=True, WORKERS=2)
    assert SOLVING in together.log
    assert "No worker" not in together.log
    assert contents(together) == contents(alone)
    with open(together["REPORT"], encoding="utf-8") as report:
        assert report.read().count("<img") >= 2
    assert child_processes() <= before


def test_real_workers_give_the_same_rows_inside_a_model(inventory, tmp_path):
    alone = harness.run("hypsometric", **inventory, WORKERS=1, OUTPUT=tmp_path / "alone.gpkg")
    step, model = QgsProcessingModelChildAlgorithm("ela:hypsometric"), QgsProcessingModelAlgorithm("elas")
    for name, value in {**inventory, "WORKERS": 2}.items():
        step.addParameterSources(name, [QgsProcessingModelChildParameterSource.fromStaticValue(str(value))])
    output = QgsProcessingModelOutput("elas")
    output.setChildOutputName("OUTPUT")
    step.setChildId("step")
    step.setModelOutputs({"elas": output})
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    (destination,) = model.destinationParameterDefinitions()
    feedback, path = QgsProcessingFeedback(), tmp_path / "model.gpkg"
    assert model.run({destination.name(): str(path)}, QgsProcessingContext(), feedback)[1], feedback.textLog()
    assert SOLVING in feedback.textLog()
    assert "No worker" not in feedback.textLog()
    assert alone["SOLVED"] == 4
    assert harness.rows_in(path) == alone.rows()


def test_a_small_run_starts_none(inventory, monkeypatch):
    monkeypatch.delenv(machine.LIMIT)
    monkeypatch.setattr(machine, "cores", lambda: 8)
    assert "worker" not in harness.run("hypsometric", **inventory).log


def on_being_asked(monkeypatch, number, act):
    """``act`` on the worker that is about to solve one item."""
    solve = process.WorkerProcess.solve

    def acting(self, asked, monitor):
        if asked == number:
            act(self._process.pid)
        return solve(self, asked, monitor)

    monkeypatch.setattr(process.WorkerProcess, "solve", acting)


def test_a_killed_worker_loses_only_its_glacier(inventory, monkeypatch):
    before, whole = child_processes(), harness.run("hypsometric", **inventory).rows()
    on_being_asked(monkeypatch, 1, lambda pid: os.kill(pid, signal.SIGKILL))
    rows = harness.run("hypsometric", **inventory, WORKERS=2).rows()
    assert rows[1]["status"] == "failed"
    assert "ended unexpectedly (exit code -9)" in rows[1]["message"]
    assert [row["ela_cal"] for row in rows] == [
        None if place == 1 else row["ela_cal"] for place, row in enumerate(whole)
    ]
    assert child_processes() <= before


def test_cancelling_ends_even_a_stuck_worker_and_keeps_the_earlier_output(inventory, tmp_path, monkeypatch):
    output, feedback, before = tmp_path / "elas.gpkg", QgsProcessingFeedback(), child_processes()
    harness.run("hypsometric", **inventory, OUTPUT=output)
    earlier, files = output.read_bytes(), set(tmp_path.iterdir())

    def freeze_and_cancel(pid):
        os.kill(pid, signal.SIGSTOP)
        threading.Thread(target=feedback.cancel).start()

    on_being_asked(monkeypatch, 2, freeze_and_cancel)
    assert "Cancelled" in harness.run("hypsometric", **inventory, OUTPUT=output, WORKERS=2, feedback=feedback).log
    assert not active_children()
    assert child_processes() <= before
    assert (output.read_bytes(), set(tmp_path.iterdir())) == (earlier, files)


def test_a_dem_in_memory_is_solved_here_with_a_note(coarse, tmp_path):
    job = Job.on("hypsometric", coarse, tmp_path)
    job = job.with_outlines(job.outline, job.outline)
    gdal.Translate("/vsimem/workers.tif", str(job.parameters["DEM"]))
    gdal.BuildVRT(str(tmp_path / "over.vrt"), ["/vsimem/workers.tif"]).FlushCache()
    try:
        for dem in (QgsRasterLayer("/vsimem/workers.tif"), tmp_path / "over.vrt"):
            outputs = job.run(DEM=dem, WORKERS=2)
            assert "the DEM is in memory or on a server" in outputs.log
            assert np.isfinite([row["ela_cal"] for row in outputs.rows()]).all()
    finally:
        gdal.Unlink("/vsimem/workers.tif")


def test_qgis_process_starts_workers_from_the_installed_plugin_and_its_json_stays_whole(inventory, tmp_path):
    values = [
        f"{name}={value}" for name, value in {**inventory, "OUTPUT": tmp_path / "elas.gpkg", "WORKERS": 2}.items()
    ]
    answer = json.loads(Profile(tmp_path / "qgis").call("--json", "run", "ela:hypsometric", "--", *values).stdout)
    assert SOLVING in str(answer["log"])
    assert "No worker" not in str(answer["log"])
    assert answer["results"]["ELA_CAL"] == pytest.approx(harness.run("hypsometric", **inventory)["ELA_CAL"], abs=1e-9)
