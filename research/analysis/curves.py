"""Lines with their intervals, and bars, over days that have no day 0."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from research.analysis.estimates import Estimate


def draw_curve(
    axes: Axes, points: Mapping[int, Estimate], label: str | None = None, nudge: float = 0
) -> None:
    """Points without an interval rest on few people, and are hollow and left off the line."""
    firm = {x: (each.value or 0, each.ci95) for x, each in sorted(points.items()) if each.ci95}
    loose = {x: each.value for x, each in points.items() if not each.ci95 and each.value is not None}
    places = np.array(list(firm)) + nudge
    (line,) = axes.plot(places, [value for value, _ in firm.values()], marker="o", markersize=4, label=label)
    lows, highs = [ci.low for _, ci in firm.values()], [ci.high for _, ci in firm.values()]
    axes.vlines(places, lows, highs, color=line.get_color(), linewidth=1, linestyle="-")
    style = {"s": 16, "facecolors": "none", "edgecolors": line.get_color(), "linewidths": 0.8}
    axes.scatter(np.array(list(loose)) + nudge, list(loose.values()), **style)  # type: ignore[arg-type]
    whole_ticks(axes)


def whole_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def mark_onset(axes: Axes) -> None:
    """A line between day -1 and day 1, in place of a tick for the day 0 that does not exist."""
    low, high = axes.get_xlim()
    if low < 0 < high:
        axes.axvline(0, color="#999999", linewidth=0.8, linestyle=":")
    axes.xaxis.set_major_formatter(lambda day, _: f"{day:.0f}".replace("-", "−") if day else "")
