"""Charts as picture files, drawn on this computer."""

from typing import Any

from samon_core.output.charts.style import as_json

_WIDTH = 640


def _sized(spec: dict[str, Any]) -> dict[str, Any]:
    return {**as_json(spec), "width": _WIDTH, "background": "white"}


def to_svg(spec: dict[str, Any]) -> str:
    import vl_convert

    return vl_convert.vegalite_to_svg(_sized(spec), allowed_base_urls=[])


def to_png(spec: dict[str, Any]) -> bytes:
    import vl_convert

    return vl_convert.vegalite_to_png(_sized(spec), scale=2, allowed_base_urls=[])
