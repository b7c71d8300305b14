"""The sheet that every figure is drawn on, and its files. Nothing here needs a display."""

import io
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

WIDTH = 7.0  # inches: both columns of a paper
_LONGEST_LABEL = 44
_THEME: dict[Any, Any] = {
    "font.size": 7.5,
    "axes.titlesize": 7.5,
    "figure.labelsize": 7.5,
    "legend.fontsize": 7,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.linewidth": 0.6,
    "axes.edgecolor": "#444444",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#DDDDDD",
    "grid.linewidth": 0.4,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "lines.linewidth": 1.1,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "twostep",  # the same ids each time
}
# Without dates and versions, the same runs give the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "png": {"Software": None},
}


@dataclass(frozen=True, eq=False)
class Plot:
    """A figure with its words. `name` is the stem of its files."""

    name: str
    title: str
    caption: str
    figure: Figure


@contextmanager
def theme() -> Iterator[None]:
    """Draw and save inside this. It also keeps out whatever the user's matplotlibrc says."""
    with matplotlib.style.context(["default", _THEME]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # it is drawn as a box
        yield


def panels(
    count: int, height: float = 2.3, across: int = 3, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """`count` panels in full rows as far as may be, each `height` inches tall."""
    rows = math.ceil(count / across)
    columns = math.ceil(count / rows)
    width = WIDTH if columns > 1 else 0.66 * WIDTH
    figure = Figure((width, rows * height + 0.3), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for index in range(count, len(grid)):
        grid[index].set_visible(False)
        grid[index - columns].tick_params(labelbottom=True)
    return figure, grid[:count]


def legend(figure: Figure, entries: Mapping[str, Artist]) -> None:
    """One legend above the panels. The figure grows to make room for it."""
    if not entries:
        return
    labels = [literal(name) for name in entries]
    width, height = figure.get_size_inches()
    fit = max(1, int(width / (0.5 + 0.056 * max(map(len, labels)))))
    if sum(0.5 + 0.056 * len(label) for label in labels) < width:
        fit = len(labels)
    rows = math.ceil(len(labels) / fit)
    figure.set_size_inches(width, height + 0.165 * rows)
    figure.legend(
        list(entries.values()),
        labels,
        loc="outside upper center",
        ncols=math.ceil(len(labels) / rows),
        columnspacing=1.2,
        handletextpad=0.5,
    )


def literal(name: str, longest: int = _LONGEST_LABEL) -> str:
    """A user's name as a label: never mathematics, and cut in the middle if it is long."""
    if len(name) > longest:
        name = f"{name[: longest // 2]}…{name[-(longest // 2 - 1) :]}"
    return name.replace("$", r"\$")


def heading(name: str, longest: int) -> str:
    """`literal`, with a line for each word where they do not fit on one."""
    words = name.split() if len(name) > longest else [name]
    words[2:] = [" ".join(words[2:])] if words[2:] else []
    return "\n".join(literal(word, longest) for word in words)


def render(figure: Figure, formats: Sequence[str], dpi: int = 200) -> dict[str, bytes]:
    """The figure's file in each format."""
    files = {}
    for kind in formats:
        stream = io.BytesIO()
        figure.savefig(stream, format=kind, dpi=dpi, metadata=_METADATA[kind])
        files[kind] = stream.getvalue()
        figure.set_layout_engine("none")  # laying it out takes longer than drawing it
    return files
