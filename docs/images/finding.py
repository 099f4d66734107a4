"""Draws what `xten check` prints for a file, as the SVG that the README shows."""

import argparse
import os
import re
import subprocess
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parents[2]
COLUMN: float = 8.4
LINE: int = 19
MARGIN: int = 18
TEXT: str = "#d7dae0"
# The terminal's eight colours, in the order of their codes.
COLOURS: list[str] = ["#5c6370", "#ff7b72", "#7ee787", "#e3b341", "#79c0ff", "#d2a8ff", "#56d4dd", TEXT]


@dataclass(frozen=True)
class Style:
    colour: str = TEXT
    bold: bool = False

    def after(self, codes: str) -> "Style":
        """The style once the terminal has obeyed `ESC [ codes m`."""
        match [int(code or 0) for code in codes.split(";")]:
            case [0]:
                return Style()
            case [1]:
                return replace(self, bold=True)
            case [38, 5, index]:
                return replace(self, colour=COLOURS[index % 8])
            case [code] if 30 <= code <= 37:
                return replace(self, colour=COLOURS[code - 30])
            case _:
                raise ValueError(f"unknown terminal codes {codes}")


def draw(printed: str) -> str:
    style, rows, widest = Style(), [], 0
    for number, line in enumerate(printed.splitlines()):
        column, spans = 0, []
        for index, piece in enumerate(re.split(r"\x1b\[([\d;]*)m", line)):
            if index % 2:
                style = style.after(piece)
                continue
            # Each word is pinned to its column, so that the marks line up in any font.
            for word in re.finditer(r"\S+", piece):
                weight = ' font-weight="bold"' if style.bold else ""
                x = MARGIN + (column + word.start()) * COLUMN
                spans.append(f'<tspan x="{x:.1f}" fill="{style.colour}"{weight}>{escape(word[0])}</tspan>')
            column += len(piece)
        widest = max(widest, column)
        rows.append(f'<text y="{MARGIN + 14 + number * LINE}">{" ".join(spans)}</text>\n')
    width, height = round(widest * COLUMN) + 2 * MARGIN, len(rows) * LINE + 2 * MARGIN
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        'font-family="Menlo, DejaVu Sans Mono, Liberation Mono, monospace" font-size="14">\n'
        f'<rect width="{width}" height="{height}" rx="8" fill="#161b22"/>\n{"".join(rows)}</svg>\n'
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, nargs="?", default=ROOT / "examples" / "Sum.x10")
    file = parser.parse_args().file
    xten = Path(os.environ.get("XTEN", ROOT / "target" / "release" / "xten")).resolve()
    command = [str(xten), "check", "--color", "always", file.name]
    printed = subprocess.run(command, cwd=file.parent, stdout=subprocess.PIPE, encoding="utf-8", check=False).stdout
    if not printed:
        parser.error(f"xten finds nothing in {file}")
    Path(__file__).with_suffix(".svg").write_text(draw(f"$ xten check {file.name}\n{printed}"), encoding="utf-8")


if __name__ == "__main__":
    main()
