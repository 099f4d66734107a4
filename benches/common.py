"""What the benchmarks share: finding xten, and running a command with its time and memory."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parent.parent
KERNELS: Path = ROOT / "benches" / "kernels"
TIME: Path = Path("/usr/bin/time")
MIB: int = 1 << 20


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int
    output: str


def xten() -> Path:
    """The compiler to measure: `$XTEN`, or else the release build."""
    path = Path(os.environ.get("XTEN", ROOT / "target" / "release" / "xten"))
    if not path.is_file():
        sys.exit(f"{path} does not exist; run `cargo build --release`, or set XTEN")
    return path.resolve()


def run(argv: Sequence[str | Path], env: Mapping[str, str] | None = None, status: int = 0) -> Run:
    """Runs a command to its end, and stops the benchmark unless it exits with `status`."""
    # A child of this process would start with Python's own peak of memory, so GNU time measures it.
    if not TIME.is_file():
        sys.exit(f"the benchmarks need GNU time at {TIME}; Debian's package is `time`")
    with tempfile.NamedTemporaryFile("r") as peak:
        timed: list[str | Path] = [TIME, "--quiet", "--format=%M", "--output", peak.name, *argv]
        start = time.perf_counter()
        child = subprocess.run(timed, capture_output=True, text=True, env={**os.environ, **(env or {})}, check=False)
        seconds = time.perf_counter() - start
        if child.returncode != status:
            command = " ".join(map(str, argv))
            sys.exit(f"`{command}` exited with {child.returncode}:\n{child.stdout}{child.stderr}")
        return Run(seconds, int(peak.read()) * 1024, child.stdout)
