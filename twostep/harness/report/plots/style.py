"""How a method and a status look, in every figure of every report."""

import colorsys
import itertools
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from matplotlib.colors import to_hex

from twostep.harness.report.runs import Runs

# Okabe and Ito's colour-blind-safe palette, without the yellow that vanishes on white.
BLACK, ORANGE, SKY, GREEN = "#000000", "#E69F00", "#56B4E9", "#009E73"
BLUE, VERMILION, PURPLE = "#0072B2", "#D55E00", "#CC79A7"

LETTERS = {"infeasible": "I", "unstable": "U", "skipped": "S", "timeout": "T", "failed": "F"}


@dataclass(frozen=True)
class Style:
    """There are more methods than safe colours, so the marker and the dashes count as well."""

    colour: str
    marker: str
    dashes: str | tuple[int, tuple[float, ...]] = "-"

    def point(self, hollow: bool = False) -> dict[str, Any]:
        """The keywords of `plot` for markers alone."""
        fill = "white" if hollow else self.colour
        size = {"*": 6.5, "D": 3.6, "s": 3.8}.get(self.marker, 4.6)  # so that all look as large
        return {"color": self.colour, "marker": self.marker, "mfc": fill, "ms": size, "ls": "none"}

    def line(self) -> dict[str, Any]:
        """The keywords of `plot` for a line alone."""
        return {"color": self.colour, "ls": self.dashes}


_SHIPPED = {
    "centralized": Style(BLACK, "D"),
    "lqr_truncated": Style(BLACK, "v", ":"),
    "static_refined": Style(BLACK, "^", "--"),
    "constrained_cl": Style(PURPLE, "s"),
    "two_step_exact": Style(PURPLE, "P", ":"),
    "two_step_nested": Style(PURPLE, "o", "--"),
    "virtually_local": Style(ORANGE, "^"),
    "virtually_local_tuned": Style(ORANGE, "v", "--"),
    "two_step": Style(BLUE, "o"),
    "two_step_tuned": Style(BLUE, "P", "--"),
    "two_step_escalating": Style(BLUE, "^", ":"),
    "two_step_low_order": Style(SKY, "s"),
    "two_step_riccati": Style(SKY, "D", ":"),
    "two_step_riccati_tuned": Style(SKY, "P", "--"),
    "two_step_local": Style(GREEN, "X"),
    "two_step_soft": Style(GREEN, "o", ":"),
    "two_step_refined": Style(VERMILION, "*"),
    "two_step_informed": Style(GREEN, "D", "--"),
    "two_step_auto": Style(VERMILION, "P", "--"),
    "two_step_robust": Style(PURPLE, "X", "-."),
    "robust_refined": Style(BLACK, "*", "-."),
    "rms_limited": Style(ORANGE, "D", "-."),
    "hinf_refined": Style(VERMILION, "D", "-."),
    "two_step_bounded": Style(VERMILION, "s", ":"),
    "choose_links": Style(BLUE, "D", "-."),
}
_COLOURS = (ORANGE, SKY, GREEN, BLUE, VERMILION, PURPLE, BLACK)
_SPARE_MARKERS = "<>pd"  # no shipped method has one of these
_MARKERS = "os^vDPX<>pd*"
# A colour has as many series as these dashes; after Matplotlib's four come a long and a sparse one.
_DASHES = ("-", "--", ":", "-.", (0, (9, 2)), (0, (1, 4)))
_GOLDEN_TURN = 0.381966  # of the circle of hues; its multiples stay far apart


def method_styles(methods: Iterable[str]) -> dict[str, Style]:
    """The style of each of the methods of a figure, whatever their order.

    A shipped method always has the same. Any other takes the colour that is least used, and its
    name decides a tie.
    """
    names = sorted(set(methods))
    found = {name: _SHIPPED[name] for name in names if name in _SHIPPED}
    for name in (name for name in names if name not in _SHIPPED):
        shipped = name.removeprefix("tuned_alike/").removeprefix("one_minute/")
        wanted = _SHIPPED.get(shipped) or _own(name, found.values())
        found[name] = _unlike(found.values(), wanted)
    return found


def series_styles(series: Mapping[str, Runs]) -> dict[str, Style]:
    """The style of each series, by name. Those of one method share its colour while they can."""
    own = method_styles(runs.method for runs in series.values())
    taken, found, seen = list(own.values()), {}, set()
    for name, runs in series.items():
        found[name] = own[runs.method]
        if runs.method in seen:
            found[name] = _unlike(taken, found[name])
            taken.append(found[name])
        seen.add(runs.method)
    return found


def _own(method: str, taken: Collection[Style]) -> Style:
    """What a user's method would like to have."""
    marker, colour = divmod(zlib.crc32(method.encode(errors="replace")), len(_COLOURS))
    colours, markers = [each.colour for each in taken], [each.marker for each in taken]
    return Style(
        min([_COLOURS[colour], *_COLOURS], key=colours.count),
        min(_SPARE_MARKERS[marker % len(_SPARE_MARKERS)] + _SPARE_MARKERS, key=markers.count),
        "-.",
    )


def _unlike(taken: Collection[Style], wanted: Style) -> Style:
    """The style nearest to `wanted` whose line alone, and whose marker alone, tells it apart."""
    used = [each.colour for each in taken]
    colours = itertools.chain([wanted.colour], sorted(_COLOURS, key=used.count), _more_colours())
    colour = next(each for each in colours if used.count(each) < len(_DASHES))
    alike = [each for each in taken if each.colour == colour]
    markers, dashes = [each.marker for each in alike], [each.dashes for each in alike]
    return Style(
        colour,
        min(wanted.marker + _MARKERS, key=markers.count),
        min([wanted.dashes, *_DASHES], key=dashes.count),
    )


def _more_colours() -> Iterator[str]:
    """Darker than the palette, for when that is used up."""
    for turn in itertools.count():
        yield to_hex(colorsys.hsv_to_rgb(turn * _GOLDEN_TURN % 1, 0.8, 0.5))
