"""Line and bar charts as SVG, with logarithmic value axes."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

WIDTH: int = 640
HEIGHT: int = 400
LEFT: int = 76
RIGHT: int = 500
TOP: int = 60
BOTTOM: int = 344
COLOURS: tuple[str, ...] = ("#3b78b8", "#d9822b", "#3d9a50", "#b8434f", "#7d5ba6")


@dataclass(frozen=True)
class Axis:
    """It runs from its first tick to its last."""

    label: str
    ticks: Sequence[int]

    def scale(self, start: int, end: int) -> Callable[[float], float]:
        low, high = math.log(self.ticks[0]), math.log(self.ticks[-1])
        return lambda value: start + (end - start) * (math.log(value) - low) / (high - low)


def decades(label: str, values: Sequence[float]) -> Axis:
    low, high = math.ceil(math.log10(min(values))) - 1, math.ceil(math.log10(max(values)))
    return Axis(label, [10**power for power in range(max(low, 0), high + 1)])


def short(number: int) -> str:
    for unit, size in (("G", 10**9), ("M", 10**6), ("k", 10**3)):
        if number % size == 0:
            return f"{number // size}{unit}"
    return str(number)


def text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {attributes}>{words}</text>'


def frame(title: str, subtitle: str, y: Axis, names: Sequence[str], marks: Sequence[str]) -> str:
    to_y = y.scale(BOTTOM, TOP)
    parts = [
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" '
            'font-family="sans-serif" font-size="13" fill="#222">'
        ),
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>',
        text(LEFT, 24, title, 'font-weight="bold"'),
        text(LEFT, 42, subtitle, 'fill="#666"'),
        text(-(TOP + BOTTOM) / 2, 20, y.label, 'transform="rotate(-90)" text-anchor="middle"'),
    ]
    for tick in y.ticks:
        parts.append(f'<path d="M{LEFT} {to_y(tick):.1f}H{RIGHT}" stroke="#ddd"/>')
        parts.append(text(LEFT - 8, to_y(tick) + 4, short(tick), 'text-anchor="end"'))
    for index, name in enumerate(names):
        parts.append(f'<rect x="{RIGHT + 16}" y="{TOP + 20 * index}" width="12" height="12" fill="{COLOURS[index]}"/>')
        parts.append(text(RIGHT + 34, TOP + 20 * index + 11, name))
    return "\n".join([*parts, *marks, "</svg>\n"])


def lines(title: str, subtitle: str, x: Axis, y: Axis, series: Mapping[str, Mapping[int, float]]) -> str:
    to_x, to_y = x.scale(LEFT, RIGHT), y.scale(BOTTOM, TOP)
    marks = [text(to_x(tick), BOTTOM + 20, str(tick), 'text-anchor="middle"') for tick in x.ticks]
    marks.append(text((LEFT + RIGHT) / 2, BOTTOM + 42, x.label, 'text-anchor="middle"'))
    for colour, values in zip(COLOURS, series.values(), strict=False):
        points = [(to_x(at), to_y(value)) for at, value in values.items()]
        path = " ".join(f"{px:.1f},{py:.1f}" for px, py in points)
        marks.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>')
        marks += [f'<circle cx="{px:.1f}" cy="{py:.1f}" r="3" fill="{colour}"/>' for px, py in points]
    return frame(title, subtitle, y, list(series), marks)


def bars(title: str, subtitle: str, y: Axis, series: Mapping[str, Mapping[str, float]]) -> str:
    """A group for each key of the series, with a bar for each series."""
    to_y, groups = y.scale(BOTTOM, TOP), list(next(iter(series.values())))
    span = (RIGHT - LEFT) / len(groups)
    width = span / (len(series) + 1)
    marks = [
        text(LEFT + span * (at + 0.5), BOTTOM + 20, name, 'text-anchor="middle"') for at, name in enumerate(groups)
    ]
    for index, values in enumerate(series.values()):
        for at, name in enumerate(groups):
            x, top = LEFT + span * at + width * (index + 0.5), to_y(values[name])
            size = f'width="{width - 2:.1f}" height="{BOTTOM - top:.1f}"'
            marks.append(f'<rect x="{x:.1f}" y="{top:.1f}" {size} fill="{COLOURS[index]}"/>')
    return frame(title, subtitle, y, list(series), marks)
