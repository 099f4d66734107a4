#!/usr/bin/env python3
"""Runs each kernel beside its C twin on two threads, and times the compiler beside gcc.

The twin is built plainly, by `gcc -O2`, and tuned, by gcc and by clang (if it is installed) at `-O3 -march=native`.
Prints Markdown tables. The programs run in turn, and each ratio is the median over the rounds.
"""

import argparse
import math
import re
import shutil
import statistics
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from common import KERNELS, MIB, ROOT, run, xten

THREADS: int = 2
SOURCES: dict[str, Path] = {
    path.stem: path for folder in (KERNELS, ROOT / "benches" / "workloads") for path in folder.glob("*.x10")
}
PLAIN: list[str] = ["gcc", "-O2"]
# Fused multiplication would change the results.
TUNED: list[list[str]] = [
    [name, "-O3", "-march=native", "-ffp-contract=off"] for name in ("gcc", "clang") if shutil.which(name)
]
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
    tuned_ratio: float
    peak: int
    twin_peak: int


def build(name: str, scratch: Path, compilers: Sequence[list[str]]) -> list[Path]:
    """The kernel, and then its twin from each compiler."""
    programs = [scratch / name, *(scratch / f"{name}-{number}" for number in range(len(compilers)))]
    run([xten(), "build", "--no-check", "-o", programs[0], SOURCES[name]])
    for compiler, twin in zip(compilers, programs[1:], strict=True):
        run([*compiler, "-fopenmp", "-o", twin, SOURCES[name].with_suffix(".c"), "-lm"])
    return programs


def environment(name: str) -> dict[str, str]:
    stated = re.search(r"^// places: (\d+)$", SOURCES[name].read_text(), re.MULTILINE)
    places = int(stated[1]) if stated else 1
    return {"X10_NPLACES": str(places), "X10_NTHREADS": str(THREADS // places), "OMP_NUM_THREADS": str(THREADS)}


def compare(programs: Sequence[Path], args: Sequence[str], pairs: int) -> Result:
    name = programs[0].name
    rounds = [[run([program, *args], environment(name)) for program in programs] for _ in range(pairs)]
    for mine, *twins in rounds:
        for theirs in twins:
            if mine.output != theirs.output:
                sys.exit(f"{name} printed {mine.output!r}, but its twin {theirs.output!r}")
    ratios = [
        statistics.median(runs[0].seconds / runs[twin].seconds for runs in rounds) for twin in range(1, len(programs))
    ]
    return Result(
        statistics.median(runs[0].seconds for runs in rounds),
        statistics.median(runs[1].seconds for runs in rounds),
        ratios[0],
        max(ratios),
        max(runs[0].peak_bytes for runs in rounds),
        max(runs[1].peak_bytes for runs in rounds),
    )


def kernels(names: Sequence[str], scratch: Path, pairs: int) -> dict[str, float]:
    print(f"The tuned twins are built by {' and '.join(compiler[0] for compiler in TUNED)}.\n")
    print("| Kernel | xten (s) | C (s) | Ratio | Ratio to the best | xten (MiB) | C (MiB) |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    results: dict[str, Result] = {}
    for name in names:
        result = results[name] = compare(build(name, scratch, [PLAIN, *TUNED]), [], pairs)
        print(
            f"| {name} | {result.seconds:.2f} | {result.twin_seconds:.2f} | {result.ratio:.2f} "
            f"| {result.tuned_ratio:.2f} | {result.peak / MIB:.0f} | {result.twin_peak / MIB:.0f} |",
            flush=True,
        )
    plain, tuned = [it.ratio for it in results.values()], [it.tuned_ratio for it in results.values()]
    print(f"| Median | | | {statistics.median(plain):.2f} | {statistics.median(tuned):.2f} | | |")
    means = [statistics.geometric_mean(column) for column in (plain, tuned)]
    print(f"| Geometric mean | | | {means[0]:.2f} | {means[1]:.2f} | | |\n")
    return {name: result.ratio for name, result in results.items()}


def growth(names: Sequence[str], scratch: Path, pairs: int) -> None:
    print("| Kernel | Time, xten | Time, C | Added MiB, xten | Added MiB, C |\n|---|--:|--:|--:|--:|")
    for name in filter(GROWTH.__contains__, names):
        programs = build(name, scratch, [PLAIN])
        small, large = (compare(programs, [str(size)], pairs) for size in GROWTH[name])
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
    names: list[str] = options.names or sorted(SOURCES)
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
