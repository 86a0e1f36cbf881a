"""The program's plots, drawn by Matplotlib."""

from __future__ import annotations

from typing import Any

INCHES_WIDE = 7.0
INCHES_HIGH = 3.0  # Of a panel of the usual height.
STYLES = {"line": "-", "dashes": "--", "points": ".", "line_and_points": ".-"}


def plain(text: str) -> str:
    """Matplotlib would read what stands between two dollar signs as mathematics."""
    return text.replace("$", r"\$")


def draw_panel(axes: Any, panel: dict[str, Any]) -> None:
    if panel["map"] is not None:
        x, y, z = panel["map"]
        colours = axes.pcolormesh(x, y, z.reshape(len(y), len(x)), shading="gouraud",
                                  rasterized=True)
        axes.figure.colorbar(colours, ax=axes)
    else:
        axes.grid(alpha=0.3)
    for label, x, y, style in panel["curves"]:
        axes.plot(x, y, STYLES[style], label=plain(label).lstrip("_"))
    for x, y, label, to_the_left in panel["markers"]:
        axes.plot(x, y, "o", color="black", fillstyle="none")
        axes.annotate(plain(label), (x, y), (-6, 6) if to_the_left else (6, -14),
                      textcoords="offset points", ha="right" if to_the_left else "left")
    axes.set(title=plain(panel["title"]), xlabel=plain(panel["x_label"]),
             ylabel=plain(panel["y_label"]), xscale="log" if panel["log_x"] else "linear",
             yscale="log" if panel["log_y"] else "linear")
    if any(label for label, *_ in panel["curves"]):
        axes.legend(fontsize="small")


def draw(panels: list[dict[str, Any]]) -> Any:
    """A Matplotlib figure with the panels from top to bottom."""
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs Matplotlib, which is not installed") from error
    heights = [panel["height"] for panel in panels]
    figure, rows = pyplot.subplots(len(panels), squeeze=False, constrained_layout=True,
                                   figsize=(INCHES_WIDE, INCHES_HIGH * sum(heights)),
                                   gridspec_kw={"height_ratios": heights})
    for (axes,), panel in zip(rows, panels):
        draw_panel(axes, panel)
    return figure
