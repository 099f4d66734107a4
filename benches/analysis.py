#!/usr/bin/env python3
"""How the time and memory of `xten check` grow with the size of a program.

The generated program has a parallel loop in each of its classes, and is free of races. With `--also`,
other programs are timed too.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from common import MIB, Run, run, xten

CLASSES: int = 10_000
CLASSES_PER_FILE: int = 100
RUNS: int = 3

# Each is the body of a loop over `i` that a different part of the analysis must prove clean.
BODIES: list[str] = [
    "async values(i) = values(i) * {k} + 1;",
    "async values(2 * i) = values(2 * i + 1) + {k};",
    "async for (j in 0..(n - 1)) values(i * n + j) += {k};",
    "async atomic total += values(i) * {k};",
    "async { val own = new Cell[Long]({k}); own() += values(i); }",
]


def kernel(k: int) -> str:
    """A class of nine lines."""
    return f"""class Kernel{k} {{
    var total:Long = 0;
    def run(values:Rail[Long], n:Long):Long {{
        finish for (i in 0..(n - 1)) {{
            {BODIES[k % len(BODIES)].replace("{k}", str(k))}
        }}
        return total;
    }}
}}
"""


def generate(folder: Path, classes: int) -> int:
    """Writes the program, and gives its number of lines."""
    folder.mkdir()
    groups = range(classes // CLASSES_PER_FILE)
    for group in groups:
        members = range(group * CLASSES_PER_FILE, (group + 1) * CLASSES_PER_FILE)
        calls = "".join(f"        new Kernel{k}().run(values, n);\n" for k in members)
        head = f"public class Group{group} {{\n    public static def run(values:Rail[Long], n:Long) {{\n"
        (folder / f"Group{group}.x10").write_text(head + calls + "    }\n}\n" + "".join(map(kernel, members)))
    calls = "".join(f"        Group{group}.run(values, n);\n" for group in groups)
    (folder / "Main.x10").write_text(
        "public class Main {\n    public static def main(args:Rail[String]) {\n"
        "        val n = Long.parse(args(0));\n        val values = new Rail[Long](2 * n * n);\n"
        f"{calls}    }}\n}}\n"
    )
    return sum(path.read_text().count("\n") for path in folder.iterdir())


def check(path: Path, *flags: str) -> Run:
    """The fastest of a few runs."""
    return min((run([xten(), "check", *flags, path]) for _ in range(RUNS)), key=lambda result: result.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--also", type=Path, action="append", default=[], metavar="PATH", help="a program with no error")
    options = parser.parse_args()
    print("| Program | Lines | Seconds | MiB |\n|---|--:|--:|--:|")
    results: list[Run] = []
    with tempfile.TemporaryDirectory() as scratch:
        for classes in (CLASSES // 10, CLASSES):
            folder = Path(scratch) / str(classes)
            lines = generate(folder, classes)
            result = check(folder, "--deny-warnings")
            results.append(result)
            print(f"| {classes:,} classes | {lines:,} | {result.seconds:.2f} | {result.peak_bytes // MIB} |")
    for path in options.also:
        lines = sum(file.read_text(errors="replace").count("\n") for file in path.rglob("*.x10"))
        result = check(path)
        print(f"| {path} | {lines:,} | {result.seconds:.2f} | {result.peak_bytes // MIB} |")
    small, large = results
    ratio = large.seconds / small.seconds
    print(f"\nTen times the program takes {ratio:.1f} times as long.")
    if large.seconds >= 10 or large.peak_bytes >= 1024 * MIB or ratio > 15:
        sys.exit("the goal is under 10 s and 1 GiB, and at most 15 times as long")


if __name__ == "__main__":
    main()
