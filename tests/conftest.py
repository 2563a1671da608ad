import os
import sys
import zipfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import harness

# Only a test that asks for workers gets them: they would not see what a test patches.
os.environ["ELA_MAX_WORKERS"] = "1"

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=15,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--without-rasterio", action="store_true", help="hide rasterio, which stock QGIS on Windows lacks")
    parser.addoption("--no-deprecations", action="store_true", help="fail where our code uses what is deprecated")


def pytest_configure(config):
    if config.getoption("--without-rasterio"):
        sys.modules["rasterio"] = None
    if config.getoption("--no-deprecations"):
        for category in ("DeprecationWarning", "PendingDeprecationWarning", "FutureWarning"):
            config.addinivalue_line("filterwarnings", rf"error::{category}:ela_qgis\..*")


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item):
    """A test of the real data leaves no .aux.xml file among them, or inside their archives."""
    with pytest.MonkeyPatch.context() as patch:
        if "data" in item.fixturenames:
            patch.setenv("GDAL_PAM_ENABLED", "NO")
        yield


def _folder_of(what, folder, is_required):
    """CI must never pass without it."""
    if not (folder.is_dir() and any(folder.iterdir())):
        stop = pytest.fail if is_required or os.environ.get("CI", "").lower() in ("true", "1") else pytest.skip
        stop(f"there are no {what} in {folder}; set ELA_DATA")
    return folder


@pytest.fixture(scope="session")
def data():
    """The folder of real glaciers."""
    return _folder_of("real data", harness.DATA, bool(os.environ.get("ELA_DATA")))


@pytest.fixture(scope="session")
def cases(data):
    """The folder of inputs on which earlier releases failed."""
    return _folder_of("cases", data.parent / "cases", False)


@pytest.fixture(scope="session")
def example(qgis_app, tmp_path_factory):
    """The folder that ela:exampledata writes. Tests must not change it."""
    return Path(harness.run("exampledata", FOLDER=tmp_path_factory.mktemp("example"))["FOLDER"])


@pytest.fixture(scope="session")
def inputs(example):
    """The main job's parameters on the example."""
    return {
        "DEM": example / "dem.tif",
        "OUTLINES": example / "outline.gpkg",
        "CENTERLINES": example / "centerlines.gpkg",
    }


@pytest.fixture(params=["rasterio", "gdal"])
def raster_backend(request, monkeypatch):
    if request.param == "rasterio":
        pytest.importorskip("rasterio")
    monkeypatch.setenv("ELA_RASTER_BACKEND", request.param)
    return request.param


@pytest.fixture
def zipped(tmp_path):
    """Packs texts, by their names, into a zip, and returns its path."""

    def save(files, name="download.zip"):
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as packed:
            for member, text in files.items():
                packed.writestr(member, text)
        return tmp_path / name

    return save


@pytest.fixture
def saved(tmp_path):
    """Writes text or bytes as they are to a table file, and returns its path."""

    def save(content, name="table.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save
