"""Figures in the report's style, drawn without pyplot so that any thread may make one."""

import io
import math
import threading
import warnings

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from research.reports.content import Plot

# Okabe and Ito's colours, each with its own dash so that lines also differ in a grey print.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
_DASHES = ("-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3)))
_WIDTH = 7.2
_SAVING = threading.Lock()


def new_axes(x_label: str, y_label: str, *, width: float = _WIDTH, height: float = 3.4) -> Axes:
    axes = Figure(figsize=(width, height), layout="constrained").add_subplot()
    axes.set(xlabel=x_label, ylabel=y_label)
    return _styled(axes)


def new_panels(
    titles: list[str], x_label: str, y_label: str, *, columns: int = 3, shared: bool = True
) -> list[Axes]:
    """Small plots, one for each title, on common scales if `shared`."""
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    figure = Figure(figsize=(_WIDTH, 1.0 + 1.5 * rows), layout="constrained")
    figure.supxlabel(x_label, fontsize=10)
    figure.supylabel(y_label, fontsize=10)
    panels: list[Axes] = []
    for place, title in enumerate(titles, start=1):
        first = panels[0] if panels and shared else None
        panels.append(_styled(figure.add_subplot(rows, columns, place, sharex=first, sharey=first)))
        panels[-1].set_title(title, fontsize=10)
    return panels


def plot(axes: Axes, caption: str, description: str) -> Plot:
    """Finish the figure that `axes` belongs to. Labelled lines get a legend if they have none."""
    figure = axes.figure
    assert isinstance(figure, Figure)
    if axes.get_legend() is None and axes.get_legend_handles_labels()[0]:
        if len(figure.axes) == 1:
            axes.legend(frameon=False, fontsize=9)
        else:
            handles, labels = axes.get_legend_handles_labels()
            figure.legend(handles, labels, loc="outside upper right", ncols=4, frameon=False, fontsize=9)
    # A user's label with two dollar signs is not a formula.
    for text in figure.findobj(Text):
        text.set_parse_math(False)
    return Plot(caption, description, _svg(figure))


def _styled(axes: Axes) -> Axes:
    axes.set_prop_cycle(color=COLOURS, linestyle=_DASHES)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e4e4e4", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.tick_params(labelsize=9)
    return axes


def _svg(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    # Text stays text, so the browser supplies scripts that matplotlib's font lacks. The fixed salt
    # and the absent date make the same data give the same file.
    with (
        _SAVING,
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "cyclenote"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings(
            "ignore",
            message="Glyph .* missing|Matplotlib currently does not support|constrained_layout not applied",
        )
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return buffer.getvalue()
