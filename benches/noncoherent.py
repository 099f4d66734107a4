#!/usr/bin/env python3
"""Measures the non-coherent target, prints Markdown tables, and draws the figures of docs/noncoherent.md.

All parts but `threads` run on the simulated machine or only compile, and give the same numbers anywhere.
"""

import argparse
import json
import re
import statistics
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import charts
from common import KERNELS, ROOT, run, xten

NAMES: tuple[str, ...] = ("Crypt", "Sor", "Series", "BlackScholes")
CORES: tuple[int, ...] = (1, 8, 64, 512)
BARRIERS: tuple[str, ...] = ("whole", "precise")
# Kernels in which cores read what they or others have had before a barrier.
SHARING: tuple[str, ...] = ("Sor", "Barrier", "MergeSort", "MatMul", "Crypt")
POLICIES: tuple[str, ...] = ("buffer", "through", "release")
TIMED: tuple[Path, ...] = (*sorted(KERNELS.glob("*.x10")), *sorted((KERNELS.parent / "workloads").glob("*.x10")))
TRAFFIC_CORES: int = 8
SIMULATED: str = "Simulated machine, not hardware"
# Dirties `bytes` bytes in `parts` runs, and releases them. The runs differ in length, so none share a transfer.
TRANSFER: str = """import x10.util.concurrent.AtomicLong;

public class Transfer {
    static def start(part:Long, parts:Long, bytes:Long) =
        part == parts ? bytes : part * (bytes / parts) + (bytes == 0 ? 0 : part % 2);

    public static def main(args:Rail[String]) {
        val bytes = Long.parse(args(0));
        val parts = Long.parse(args(1));
        val data = new Rail[Byte](bytes + parts);
        finish async data(0) = 0y;
        val signal = new AtomicLong(0);
        signal.set(1);
        for (part in 0..(parts - 1)) for (i in start(part, parts, bytes)..(start(part + 1, parts, bytes) - 1)) {
            data(i + part) = 1y;
        }
        signal.set(2);
    }
}
"""
# DiSquawk's experiment of section 3.2: every core keeps asking for a lock of its own.
LOCKS: str = """import x10.util.concurrent.Lock;

public class Locks {
    public static def main(args:Rail[String]) {
        finish for (1..Long.parse(args(0))) async {
            val lock = new Lock();
            for (1..2000) { lock.lock(); lock.unlock(); }
        }
    }
}
"""


class Bench:
    def __init__(self, scratch: Path, figures: Path) -> None:
        self.scratch, self.figures = scratch, figures

    def build(self, source: Path, memory: str = "noncoherent") -> Path:
        binary = self.scratch / f"{source.stem}-{memory}"
        if not binary.exists():
            run([xten(), "build", "--no-check", "--memory", memory, "-o", binary, source])
        return binary

    def simulate(self, argv: Sequence[str | Path], cores: int, **settings: str) -> tuple[str, dict[str, int]]:
        stats = self.scratch / "stats.json"
        variables = {f"XTEN_{name.upper()}": value for name, value in settings.items()}
        output = run(argv, {"XTEN_CORES": str(cores), "XTEN_STATS": str(stats), **variables}).output
        return output, json.loads(stats.read_text())

    def kernel(self, name: str, size: str, cores: int, **settings: str) -> dict[str, int]:
        """The counts of a run at the size that the kernel's header names, which must print the coherent result."""
        source = KERNELS / f"{name}.x10"
        args = [*re.findall(rf"^// {size}: (\d+)", source.read_text(), re.MULTILINE), str(cores)]
        output, counts = self.simulate([self.build(source), *args], cores, **settings)
        if output != run([self.build(source, "coherent"), *args]).output:
            sys.exit(f"{name} printed another result on {cores} simulated cores")
        return counts

    def draw(self, name: str, svg: str) -> None:
        self.figures.mkdir(parents=True, exist_ok=True)
        (self.figures / f"noncoherent-{name}.svg").write_text(svg)


def table(header: Sequence[str], rows: Mapping[str, Sequence[str]]) -> None:
    print(f"| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |")
    print(flush=True)


def transfers(bench: Bench) -> None:
    source = bench.scratch / "Transfer.x10"
    source.write_text(TRANSFER)

    def stall(size: int, parts: int) -> int:
        counts = bench.simulate([bench.build(source), str(size), str(parts)], 1, write_policy="release")[1]
        return counts["barrier_stall_cycles"]

    sizes, idle = [4**power for power in range(4, 10)], stall(0, 1)
    series = {
        f"{parts} part{'s' * (parts > 1)}": {size: stall(size, parts) - idle for size in sizes}
        for parts in (1, 10, 25, 50, 100)
    }
    y = charts.decades("Cycles", [cycles for line in series.values() for cycles in line.values()])
    title = "Time of a release, by the size and the partition of the dirty data"
    bench.draw("transfers", charts.lines(title, SIMULATED, charts.Axis("Bytes in all", sizes), y, series))


def scaling(bench: Bench) -> None:
    cycles = {name: {cores: bench.kernel(name, "scaling", cores)["cycles"] for cores in CORES} for name in NAMES}
    speedups = {name: {cores: line[1] / line[cores] for cores in CORES} for name, line in cycles.items()}
    rows = {name: [f"{cycles[name][1]:,}", *(f"{line[n]:.1f}" for n in CORES[1:])] for name, line in speedups.items()}
    for name, row in rows.items():
        for settings in ({"managers": "3"}, {"barriers": "whole"}):
            row.append(f"{cycles[name][1] / bench.kernel(name, 'scaling', CORES[-1], **settings)['cycles']:.1f}")
    others = ["512, with 3 managers", "512, with whole barriers"]
    table(["Kernel", "Cycles on 1 core", *(f"Speed-up on {cores}" for cores in CORES[1:]), *others], rows)
    ticks = [2**power for power in range(10)]
    x, y = charts.Axis("Cores", ticks), charts.Axis("Speed-up", ticks)
    bench.draw("speedup", charts.lines("Speed-up over one core", SIMULATED, x, y, speedups))


def managers(bench: Bench) -> None:
    source = bench.scratch / "Locks.x10"
    source.write_text(LOCKS)
    rows: dict[str, list[str]] = {}
    for cores in (1, 2, 3, 4, 16, 243):
        counts = bench.simulate([bench.build(source), str(cores)], cores, managers="1")[1]
        busy, queueing = counts["busiest_manager_cycles"], counts["manager_queueing_cycles"]
        rows[str(cores)] = [f"{busy / counts['cycles']:.0%}", f"{queueing // counts['manager_requests']:,}"]
    table(["Cores on one manager", "It is busy", "Cycles that a request queues"], rows)


def precision(bench: Bench) -> None:
    rows: dict[str, list[str]] = {}
    for name in SHARING:
        whole, precise = (bench.kernel(name, "small", 16, barriers=kind) for kind in BARRIERS)
        rows[name] = [f"{counts[key]:,}" for key in ("bytes_fetched", "cycles") for counts in (whole, precise)]
    table(["Kernel", *(f"{key}, `{kind}`" for key in ("Bytes fetched", "Cycles") for kind in BARRIERS)], rows)


def traffic(bench: Bench) -> None:
    counts = {
        policy: {name: bench.kernel(name, "small", TRAFFIC_CORES, write_policy=policy) for name in NAMES}
        for policy in POLICIES
    }
    columns = ("writebacks", "bytes_moved", "barrier_stall_cycles", "cycles")
    rows = {
        f"{name}, `{policy}`": [f"{counts[policy][name][column]:,}" for column in columns]
        for name in NAMES
        for policy in POLICIES
    }
    table(["Kernel and policy", "Write-backs", "Bytes moved", "Cycles stalled at barriers", "Cycles"], rows)
    series = {policy: {name: line[name]["writebacks"] for name in NAMES} for policy, line in counts.items()}
    y = charts.decades("Write-back transfers", [count for line in series.values() for count in line.values()])
    bench.draw("traffic", charts.bars(f"Traffic of the write policies on {TRAFFIC_CORES} cores", SIMULATED, y, series))


def barriers(bench: Bench) -> None:
    def count(*flags: str) -> list[int]:
        text, ir = "", bench.scratch / "ir"
        for source in sorted(KERNELS.glob("*.x10")):
            run([xten(), "build", "--no-check", "--memory", "noncoherent", "--emit", "ir", *flags, "-o", ir, source])
            text += ir.read_text()
        return [len(re.findall(rf"^\s*{kind}", text, re.MULTILINE)) for kind in ("writeback", "invalidate")]

    rows = {
        f"`{kind}`": [str(inserted), str(inserted - left), f"{1 - left / inserted:.0%}"]
        for kind, inserted, left in zip(("writeback", "invalidate"), count("--keep-barriers"), count(), strict=True)
    }
    table(["In all kernels", "Inserted", "Removed", "Share"], rows)


def threads(bench: Bench) -> None:
    ratios: dict[str, float] = {}
    for source in TIMED:
        name = source.stem
        binaries = [bench.build(source, memory) for memory in ("noncoherent", "coherent")]
        pairs = [[run([binary], {"X10_NTHREADS": "2"}) for binary in binaries] for _ in range(3)]
        if any(cached.output != plain.output for cached, plain in pairs):
            sys.exit(f"{name} printed another result on the non-coherent target")
        ratios[name] = statistics.median(cached.seconds / plain.seconds for cached, plain in pairs)
    ratios["Geometric mean"] = statistics.geometric_mean(ratios.values())
    table(["Two real threads", "Time over coherent time"], {name: [f"{ratio:.2f}"] for name, ratio in ratios.items()})


PARTS: dict[str, Callable[[Bench], None]] = {
    part.__name__: part for part in (precision, managers, transfers, scaling, traffic, barriers, threads)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part; repeatable")
    parser.add_argument("--figures", type=Path, default=ROOT / "docs" / "figures", help="where to put the SVG files")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.figures)
        for name in options.only or PARTS:
            PARTS[name](bench)


if __name__ == "__main__":
    main()
