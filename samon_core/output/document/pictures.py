"""The pages' charts, laid out for paper."""

import re
import textwrap
from typing import Any

from samon_core.output.charts.style import Chart, as_json, to_spec
from samon_core.output.document.blocks import Figure

# One scale for every chart, so that all their text is the same size.
POINTS_A_PIXEL = 0.6
_PLOT_WIDTH = {1: 600, 2: 305}
_TALLEST = {1: 320, 2: 250}
_LETTERS_A_TITLE = {1: 70, 2: 40}


def figure(title: str, *charts: Chart, note: str = "", **size: int) -> Figure:
    """Of one chart, or two side by side. `size` may give the plot's `width` or `height`."""
    return Figure(title, tuple(_for_paper(chart, len(charts)) | size for chart in charts), note)


def _for_paper(chart: Chart, across: int) -> dict[str, Any]:
    """Paper has no tooltips, so titles are wrapped and legends are never cut short."""
    spec = as_json(to_spec(chart))
    config = spec["config"]
    title = config["title"] | {"limit": 0, "offset": 14}
    return spec | {
        "title": textwrap.wrap(spec["title"], _LETTERS_A_TITLE[across]),
        "width": _PLOT_WIDTH[across],
        "height": min(spec["height"], _TALLEST[across]),
        "background": "white",
        "config": config | {"title": title, "legend": config["legend"] | {"labelLimit": 0}},
        "padding": {"top": 4, "bottom": 6, "left": 4, "right": 20},  # a reader's font may be wider
    }


def bare(chart: Chart, width: int, height: int) -> dict[str, Any]:
    """Without its title, for a place of about this size that has a heading of its own."""
    spec = _for_paper(chart, 1)
    del spec["title"]
    config = spec["config"] | {"axisY": {"titleLimit": height + 40}}
    return spec | {"width": width, "height": height, "config": config, "padding": 2}


def svg(chart: dict[str, Any], font: str | None = None) -> tuple[str, float]:
    """The picture and its width in points. It is laid out for Arial, so `font` must be no wider."""
    import vl_convert

    picture = vl_convert.vegalite_to_svg(chart, allowed_base_urls=[])
    if font:
        picture = re.sub(r'(<text [^>]*font-family=")[^"]*', rf"\1{font}", picture)
    return picture, float(re.findall(r'<svg [^>]*?width="([\d.]+)"', picture)[0]) * POINTS_A_PIXEL


def png(chart: dict[str, Any]) -> tuple[bytes, float]:
    import vl_convert

    picture, width = svg(chart)
    return vl_convert.svg_to_png(picture, scale=2.5), width
