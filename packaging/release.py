#!/usr/bin/env python3
"""Builds the files of a release: an archive, a Python wheel, the VS Code extension, and their checksums.

It needs Python 3.9 or later, binutils, Rust (unless --binary is given) and Node.js (unless --no-extension is).
The files run on any Linux whose glibc is no older than the wheel's name says, so build on an old one.
"""

from __future__ import annotations

import argparse
import base64
import gzip
import hashlib
import io
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SUMMARY = "A linter, native compiler and language server for X10"
ARCHITECTURES = {62: "x86_64", 183: "aarch64"}  # By ELF's e_machine.
COMPLETIONS = {
    "bash": "share/bash-completion/completions/xten",
    "fish": "share/fish/vendor_completions.d/xten.fish",
    "zsh": "share/zsh/site-functions/_xten",
}
BINARY = "bin/xten"
# The earliest time that a zip file can hold. A fixed one makes the files the same for the same binary.
TIMESTAMP = (1980, 1, 1, 0, 0, 0)
TIMESTAMP_SECONDS = 315532800

Files = dict[str, bytes]


def output(*command: str | Path, cwd: Path = ROOT) -> bytes:
    try:
        return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE).stdout
    except OSError as error:
        sys.exit(f"error: cannot run `{command[0]}`: {error.strerror}")
    except subprocess.CalledProcessError as error:
        sys.exit(f"error: `{' '.join(map(str, command))}` exited with {error.returncode}")


def build_binary() -> Path:
    output("cargo", "build", "--release", "--locked", "--target-dir", "target")
    return ROOT / "target/release/xten"


def installed_files(binary: Path) -> Files:
    """What an installation holds, by its path under a prefix such as /usr/local."""
    with tempfile.TemporaryDirectory() as scratch:
        stripped = Path(scratch) / "xten"
        output("strip", "-o", stripped, binary)
        files = {BINARY: stripped.read_bytes()}
    files["share/man/man1/xten.1"] = output(binary, "manual")
    files.update({path: output(binary, "completions", shell) for shell, path in COMPLETIONS.items()})
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*")), *sorted((ROOT / "examples").glob("*.x10"))]:
        if page.suffix in (".md", ".svg", ".x10"):
            files[f"share/doc/xten/{page.relative_to(ROOT)}"] = page.read_bytes()
    return files


def oldest_glibc(binary: Path) -> tuple[int, int]:
    needed = re.findall(rb"GLIBC_(\d+)\.(\d+)", output("readelf", "--version-info", binary))
    return max([(2, 17), *((int(major), int(minor)) for major, minor in needed)])


def archive(folder: str, files: Files) -> bytes:
    plain = io.BytesIO()
    with tarfile.open(fileobj=plain, mode="w") as tar:
        for path, contents in files.items():
            entry = tarfile.TarInfo(f"{folder}/{path}")
            entry.size, entry.mtime, entry.mode = len(contents), TIMESTAMP_SECONDS, 0o755 if path == BINARY else 0o644
            tar.addfile(entry, io.BytesIO(contents))
    return gzip.compress(plain.getvalue(), compresslevel=6, mtime=0)


def wheel(version: str, tag: str, files: Files) -> bytes:
    """A wheel with no Python in it: pip puts `scripts` on the path, and `data` under the environment's prefix."""
    data, info = f"xten-{version}.data", f"xten-{version}.dist-info"
    script = f"{data}/scripts/xten"
    entries = {script if path == BINARY else f"{data}/data/{path}": contents for path, contents in files.items()}
    entries[f"{info}/METADATA"] = (
        f"Metadata-Version: 2.1\nName: xten\nVersion: {version}\nSummary: {SUMMARY}\n"
        "Description-Content-Type: text/markdown\n\n"
    ).encode() + (ROOT / "README.md").read_bytes()
    entries[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: xten\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()

    def record(path: str, contents: bytes) -> str:
        digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).rstrip(b"=").decode()
        return f"{path},sha256={digest},{len(contents)}\n"

    records = "".join(record(path, contents) for path, contents in entries.items())
    entries[f"{info}/RECORD"] = f"{records}{info}/RECORD,,\n".encode()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as zipped:
        for path, contents in entries.items():
            entry = zipfile.ZipInfo(path, TIMESTAMP)
            entry.external_attr = (0o100755 if path == script else 0o100644) << 16
            zipped.writestr(entry, contents, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def extension() -> bytes:
    folder = ROOT / "editors/vscode"
    output("npm", "ci", cwd=folder)
    output("npm", "run", "package", cwd=folder)
    return (folder / "xten.vsix").read_bytes()


def write_whole(path: Path, contents: bytes) -> None:
    partial = path.with_name(f".{path.name}.partial")
    partial.write_bytes(contents)
    os.replace(partial, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--binary", type=Path, help="package this xten, in place of building one")
    parser.add_argument("--out", type=Path, default=ROOT / "target/dist", help="default: target/dist")
    parser.add_argument("--no-extension", action="store_true", help="leave the VS Code extension out")
    args = parser.parse_args()
    if not args.no_extension and not shutil.which("npm"):
        sys.exit("error: the VS Code extension needs `npm`; install Node.js, or pass --no-extension")

    binary: Path = args.binary.resolve() if args.binary else build_binary()
    version = output(binary, "--version").decode().split()[-1]
    files = installed_files(binary)
    machine = ARCHITECTURES[int.from_bytes(files[BINARY][18:20], "little")]
    major, minor = oldest_glibc(binary)
    folder, tag = f"xten-{version}-{machine}-linux", f"py3-none-manylinux_{major}_{minor}_{machine}"
    release = {f"{folder}.tar.gz": archive(folder, files), f"xten-{version}-{tag}.whl": wheel(version, tag, files)}
    if not args.no_extension:
        release[f"xten-{version}.vsix"] = extension()
    sums = "".join(f"{hashlib.sha256(contents).hexdigest()}  {name}\n" for name, contents in release.items())

    args.out.mkdir(parents=True, exist_ok=True)
    for name, contents in {**release, "SHA256SUMS": sums.encode()}.items():
        write_whole(args.out / name, contents)
        print(args.out / name)


if __name__ == "__main__":
    main()
