"""The only code that knows QGIS.

Nothing here imports numpy, scipy, shapely or pyproj at the top of a module that the provider loads:
where one is missing, the plugin must still load, and say what to install when an algorithm is run.
"""

from pathlib import Path

RESOURCES = Path(__file__).resolve().parent.parent / "resources"


def manual_url(page: str) -> str:
    """The URL of a page under docs/, named without its ending: HTML in the plugin, and its source in a clone."""
    html = RESOURCES.parent / "docs" / f"{page}.html"
    return (html if html.exists() else html.with_suffix(".md")).as_uri()
