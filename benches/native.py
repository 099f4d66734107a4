#!/usr/bin/env python3
"""Measures what a call of a C function of scalars costs from X10, beyond what it costs from C."""

import sys
import tempfile
from pathlib import Path

from common import ROOT, run, xten

PROGRAM: Path = ROOT / "benches" / "programs" / "NativeCall.x10"
CALLS: int = 200_000_000
LIMIT_NANOSECONDS: float = 10


def nanoseconds_per_call(binary: Path, caller: str) -> float:
    runs = [run([binary, caller, str(CALLS)]) for _ in range(3)]
    if any(each.output.strip() != str(CALLS) for each in runs):
        sys.exit(f"`{caller}` did not make {CALLS} calls: {runs[0].output}")
    return min(each.seconds for each in runs) * 1e9 / CALLS


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        binary = Path(scratch) / "calls"
        run([xten(), "build", "--no-check", "--deny", "native-fallback", PROGRAM, "-o", binary])
        from_x10, from_c = (nanoseconds_per_call(binary, caller) for caller in ("x10", "c"))
    print(f"From X10 {from_x10:.1f} ns, from C {from_c:.1f} ns: a call adds {from_x10 - from_c:.1f} ns.")
    return 0 if from_x10 - from_c <= LIMIT_NANOSECONDS else 1


if __name__ == "__main__":
    sys.exit(main())
