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
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        child = subprocess.Popen(argv, stdout=output, stderr=errors, env={**os.environ, **(env or {})})
        _, wait_status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(wait_status)
        output.seek(0)
        errors.seek(0)
        if child.returncode != status:
            command = " ".join(map(str, argv))
            sys.exit(f"`{command}` exited with {child.returncode}:\n{output.read()}{errors.read()}")
        return Run(seconds, usage.ru_maxrss * 1024, output.read())
