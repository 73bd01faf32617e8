"""Lines with their intervals, and bars, over days that have no day 0."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from research.analysis.estimates import Estimate


def draw_curve(
    axes: Axes, points: Mapping[int, Estimate], label: str | None = None, nudge: float = 0
) -> None:
    """Only neighbouring points with intervals are joined. Those without one are hollow."""
    firm = {x: (each.value or 0, each.ci95) for x, each in points.items() if each.ci95}
    places = [x for x in range(min(firm, default=0), max(firm, default=-1) + 1) if x or x in firm]
    heights = [firm[x][0] if x in firm else np.nan for x in places]
    (line,) = axes.plot(np.add(places, nudge), heights, marker="o", markersize=4, label=label)
    lows, highs = [ci.low for _, ci in firm.values()], [ci.high for _, ci in firm.values()]
    axes.vlines(np.add(list(firm), nudge), lows, highs, color=line.get_color(), linewidth=1, linestyle="-")
    loose = {x + nudge: each.value or 0 for x, each in points.items() if x not in firm}
    axes.scatter(list(loose), list(loose.values()), s=16, facecolors="none", edgecolors=line.get_color())
    whole_ticks(axes)


def whole_ticks(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def mark_onset(axes: Axes) -> None:
    """A line between day -1 and day 1, in place of a tick for the day 0 that does not exist."""
    low, high = axes.get_xlim()
    if low < 0 < high:
        axes.axvline(0, color="#999999", linewidth=0.8, linestyle=":")
    axes.xaxis.set_major_formatter(lambda day, _: f"{day:.0f}".replace("-", "−") if day else "")
