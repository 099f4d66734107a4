#!/usr/bin/env python3
"""Runs a program that allocates, spawns and moves between places, and checks that its memory stays flat."""

import argparse
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import MIB, ROOT, run, xten

PROGRAM: Path = ROOT / "benches" / "programs" / "Soak.x10"
SAMPLES: int = 100
# The last quarter's peak may exceed the second's by two huge pages. The first is for warming up.
MOST_GROWTH: int = 5 * MIB


def resident_bytes(process: int) -> int:
    return int(Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE")


def processes_of(binary: Path) -> list[int]:
    """The one process, or the ranks."""
    return [int(link.parent.name) for link in Path("/proc").glob("[0-9]*/exe") if runs(link, binary)]


def runs(link: Path, binary: Path) -> bool:
    try:
        return link.readlink() == binary.resolve()
    except OSError:
        return False


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=40, help="how long to run (default: 40)")
    parser.add_argument("--launcher", default="", help="runs the places as ranks, as in 'mpirun -n 2'")
    parser.add_argument("--rest", type=int, default=0, help="milliseconds to sleep after every 100 rounds")
    options = parser.parse_args()
    seconds: int = options.seconds

    with tempfile.TemporaryDirectory() as scratch:
        binary = Path(scratch) / "soak"
        run([xten(), "build", "--no-check", PROGRAM, "-o", binary])
        env = {"X10_NTHREADS": "1", **os.environ, "X10_NPLACES": "" if options.launcher else "4"}
        words = [*shlex.split(options.launcher), str(binary), str(seconds + 2 + seconds // 20), str(options.rest)]
        with subprocess.Popen(words, env=env, stdout=subprocess.PIPE, text=True) as child:
            sizes: list[int] = []
            while len(sizes) < SAMPLES and child.poll() is None:
                sizes.append(max(map(resident_bytes, processes_of(binary)), default=0))
                time.sleep(seconds / SAMPLES)
            output = child.communicate()[0].strip()
    if child.returncode != 0 or len(sizes) < SAMPLES:
        sys.exit(f"the program ended early, with status {child.returncode}")
    quarter = SAMPLES // 4
    peaks = [max(sizes[start : start + quarter]) for start in range(0, SAMPLES, quarter)]
    print(f"{output} in {seconds} s")
    print("Peak memory of a process in each quarter: " + ", ".join(f"{peak / MIB:.1f} MiB" for peak in peaks))
    return 0 if peaks[3] <= peaks[1] + MOST_GROWTH else 1


if __name__ == "__main__":
    sys.exit(main())
