#!/usr/bin/env python3
"""Runs each kernel beside its C twin on two threads, and times the compiler beside gcc.

Prints Markdown tables. The two programs run in turn, and each ratio is the median over the pairs.
"""

import argparse
import math
import statistics
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from common import KERNELS, MIB, run, xten

THREADS: dict[str, str] = {"X10_NTHREADS": "2", "OMP_NUM_THREADS": "2"}
HELLO_X10: str = """public class Hello {
    public static def main(args:Rail[String]) { Console.OUT.println("Hello"); }
}
"""
HELLO_C: str = '#include <stdio.h>\nint main(void) { puts("Hello"); return 0; }\n'
# For each kernel, a size and one that takes about ten times the work.
GROWTH: dict[str, tuple[int, int]] = {
    "Barrier": (200_000, 2_000_000),
    "Bfs": (10_000, 100_000),
    "BinaryTrees": (14, 17),
    "BlackScholes": (50_000, 500_000),
    "Crypt": (800_000, 8_000_000),
    "Fib": (27, 32),
    "Heat": (400, 1265),
    "MatMul": (500, 1077),
    "MergeSort": (1_000_000, 10_000_000),
    "NBody": (1000, 3162),
    "NQueens": (13, 14),
    "Series": (3000, 30_000),
    "Sor": (600, 1897),
    "SparseMatVec": (40_000, 400_000),
    "WordFreq": (1_500_000, 15_000_000),
}


@dataclass(frozen=True)
class Result:
    seconds: float
    twin_seconds: float
    ratio: float
    peak: int
    twin_peak: int


def build(name: str, scratch: Path) -> tuple[Path, Path]:
    ours, twin = scratch / name, scratch / f"{name}-c"
    run([xten(), "build", "--no-check", "-o", ours, KERNELS / f"{name}.x10"])
    run(["gcc", "-O2", "-fopenmp", "-o", twin, KERNELS / f"{name}.c", "-lm"])
    return ours, twin


def compare(ours: Path, twin: Path, args: Sequence[str], pairs: int) -> Result:
    runs = [(run([ours, *args], THREADS), run([twin, *args], THREADS)) for _ in range(pairs)]
    for mine, theirs in runs:
        if mine.output != theirs.output:
            sys.exit(f"{ours.name} printed {mine.output!r}, but its twin {theirs.output!r}")
    return Result(
        statistics.median(mine.seconds for mine, _ in runs),
        statistics.median(theirs.seconds for _, theirs in runs),
        statistics.median(mine.seconds / theirs.seconds for mine, theirs in runs),
        max(mine.peak_bytes for mine, _ in runs),
        max(theirs.peak_bytes for _, theirs in runs),
    )


def kernels(names: Sequence[str], scratch: Path, pairs: int) -> dict[str, float]:
    print("| Kernel | xten (s) | C (s) | Ratio | xten (MiB) | C (MiB) |\n|---|--:|--:|--:|--:|--:|")
    ratios: dict[str, float] = {}
    for name in names:
        result = compare(*build(name, scratch), [], pairs)
        ratios[name] = result.ratio
        print(
            f"| {name} | {result.seconds:.2f} | {result.twin_seconds:.2f} | {result.ratio:.2f} "
            f"| {result.peak / MIB:.0f} | {result.twin_peak / MIB:.0f} |",
            flush=True,
        )
    print(f"\nGeometric mean of the ratios: {statistics.geometric_mean(ratios.values()):.2f}\n")
    return ratios


def growth(names: Sequence[str], scratch: Path, pairs: int) -> None:
    print("| Kernel | Time, xten | Time, C | Added MiB, xten | Added MiB, C |\n|---|--:|--:|--:|--:|")
    for name in names:
        programs = build(name, scratch)
        small, large = (compare(*programs, [str(size)], pairs) for size in GROWTH[name])
        print(
            f"| {name} | {large.seconds / small.seconds:.1f}x | {large.twin_seconds / small.twin_seconds:.1f}x "
            f"| {round((large.peak - small.peak) / MIB)} | {round((large.twin_peak - small.twin_peak) / MIB)} |",
            flush=True,
        )


def compiler(scratch: Path) -> None:
    source, twin, binary = scratch / "Hello.x10", scratch / "hello.c", scratch / "hello"
    source.write_text(HELLO_X10)
    twin.write_text(HELLO_C)
    commands: dict[str, list[str | Path]] = {
        "gcc -O2": ["gcc", "-O2", "-o", scratch / "hello-c", twin],
        "xten build": [xten(), "build", "-o", binary, source],
        "xten run": [xten(), "run", source],
        "xten check": [xten(), "check", source],
    }
    rounds = [{name: run(argv).seconds for name, argv in commands.items()} for _ in range(21)]
    print("| Hello-world | Time (ms) | Ratio |\n|---|--:|--:|")
    for name in commands:
        milliseconds = 1000 * statistics.median(times[name] for times in rounds)
        ratio = statistics.median(times[name] / times["gcc -O2"] for times in rounds)
        print(f"| `{name}` | {milliseconds:.0f} | {ratio:.2f} |")
    print(f"\nThe executable takes {binary.stat().st_size // 1024} KiB.")


def chart(ratios: dict[str, float]) -> str:
    """A bar for each kernel, on a linear scale with a line at C's time."""
    left, top, row, plot = 110, 44, 22, 480
    scale = plot / max(1.5, math.ceil(2 * max(ratios.values())) / 2)
    width, height = left + plot + 50, top + row * len(ratios) + 26
    parts = [
        (f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        'font-family="sans-serif" font-size="13" fill="#222">'),
        f'<rect width="{width}" height="{height}" fill="#fff"/>',
        f'<text x="{left}" y="24" font-weight="bold">Time beside gcc -O2 -fopenmp, two threads (shorter is better)</text>',
    ]
    for index, (name, ratio) in enumerate(sorted(ratios.items(), key=lambda item: item[1])):
        y = top + row * index
        parts += [
            f'<text x="{left - 8}" y="{y + 13}" text-anchor="end">{name}</text>',
            f'<rect x="{left}" y="{y}" width="{ratio * scale:.1f}" height="{row - 5}" fill="#3b78b8"/>',
            f'<text x="{left + max(ratio, 1 if ratio > 0.85 else 0) * scale + 5:.1f}" y="{y + 13}">{ratio:.2f}</text>',
        ]
    x = f"{left + scale:.1f}"
    parts += [
        f'<line x1="{x}" x2="{x}" y1="{top - 6}" y2="{height - 24}" stroke="#222" stroke-dasharray="4 3"/>',
        f'<text x="{x}" y="{height - 9}" text-anchor="middle">C</text>',
        "</svg>\n",
    ]
    return "\n".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="kernels to run; default: all, and then the compiler")
    parser.add_argument("--pairs", type=int, default=5)
    parser.add_argument("--chart", type=Path, help="draw the ratios to this SVG file")
    parser.add_argument("--growth", action="store_true", help="compare each kernel at ten times the work")
    options = parser.parse_args()
    names: list[str] = options.names or sorted(path.stem for path in KERNELS.glob("*.x10"))
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if options.growth:
            growth(names, scratch, options.pairs)
            return
        ratios = kernels(names, scratch, options.pairs)
        if options.chart:
            options.chart.write_text(chart(ratios))
        if not options.names:
            compiler(scratch)


if __name__ == "__main__":
    main()
