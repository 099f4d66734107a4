#!/usr/bin/env python3
"""Runs programs as MPI jobs over TCP, between hosts that are network namespaces of this machine.

Under Open MPI and MPICH, with and without delay on one link, each program must print what it prints in one
process. Then a link is cut, and a rank is killed, and each must end the job with a message. The hosts have
no route to anywhere else, and vanish with all their processes when this ends.
"""

import argparse
import fcntl
import os
import queue
import re
import shlex
import signal
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

ROOT: Path = Path(__file__).resolve().parents[2]
MPIS: list[str] = ["openmpi", "mpich"]
SUBNET: str = "10.77.0"
# The launcher runs on a host of its own, at .1. The last host is behind the delay.
HOSTS: dict[str, str] = {name: f"{SUBNET}.{11 + index}" for index, name in enumerate(["one", "two", "three", "far"])}
NEAR_HOSTS: list[str] = ["one", "two", "three"]
WITH_FAR_HOST: list[str] = ["one", "far", "three"]
TUNSETIFF: int = 0x400454CA
TAP_WITHOUT_HEADER: int = 0x1002
INSIDE: str = "NETWORK_TEST_IS_ISOLATED"

# It stands for ssh.
AGENT: str = """#!/bin/sh
while [ "${1#-}" != "$1" ]; do shift; done
host=$1; shift
exec ip netns exec "$host" unshare --uts sh -c "hostname $host; $*"
"""

RESTLESS: str = """public class Restless {
    public static def main(args: Rail[String]) {
        for (var round: Long = 0; ; round++) {
            for (place in Place.places()) at (place) System.sleep(20);
            if (round == 0) new x10.io.File(args(0)).mkdir();
        }
    }
}"""


def command(words: str) -> None:
    subprocess.run(words.split(), check=True)


def open_tap(name: str) -> int:
    tap = os.open("/dev/net/tun", os.O_RDWR)
    fcntl.ioctl(tap, TUNSETIFF, struct.pack("16sH22x", name.encode(), TAP_WITHOUT_HEADER))
    return tap


def carry(source: int, target: int, delay: float) -> None:
    """Passes frames on, late. Not every kernel has netem."""
    frames: queue.SimpleQueue[tuple[float, bytes]] = queue.SimpleQueue()

    def receive() -> None:
        while frame := os.read(source, 1 << 16):
            frames.put((time.monotonic() + delay, frame))

    def send() -> None:
        while True:
            due, frame = frames.get()
            time.sleep(max(0, due - time.monotonic()))
            os.write(target, frame)

    for half in (receive, send):
        threading.Thread(target=half, daemon=True).start()


def make_network(scratch: Path, delay: float) -> None:
    names = {"localhost": "127.0.0.1", "launcher": f"{SUBNET}.1", **HOSTS}
    (scratch / "hosts").write_text("".join(f"{address} {name}\n" for name, address in names.items()))
    subprocess.run(["mount", "--bind", scratch / "hosts", "/etc/hosts"], check=True)
    (scratch / "agent").write_text(AGENT)
    (scratch / "agent").chmod(0o755)
    for step in ("mount -t tmpfs none /run", "hostname launcher", "ip link set lo up"):
        command(step)
    for step in ("link add switch type bridge", f"addr add {SUBNET}.1/24 dev switch", "link set switch up"):
        command(f"ip {step}")
    # Open MPI's launcher outlives its ranks until TCP gives up on a cut host, by default after a quarter of an hour.
    Path("/proc/sys/net/ipv4/tcp_retries2").write_text("5")
    taps = [open_tap("eth0"), open_tap("to-far")]
    for host, address in reversed(HOSTS.items()):
        command(f"ip netns add {host}")
        if host != "far":
            command(f"ip link add to-{host} type veth peer name eth0")
        for step in (f"set eth0 netns {host}", f"set to-{host} master switch up"):
            command(f"ip link {step}")
        for step in ("link set lo up", f"addr add {address}/24 dev eth0", "link set eth0 up"):
            command(f"ip -n {host} {step}")
    carry(taps[0], taps[1], delay)
    carry(taps[1], taps[0], delay)


def launcher(mpi: str, scratch: Path, hosts: list[str], ranks: int) -> list[str]:
    """Deals the ranks out in turn, and allows no transport but TCP."""
    agent, listed = str(scratch / "agent"), ",".join(hosts)
    if mpi == "mpich":
        words = f"-hosts {listed} -ppn 1 -genv UCX_TLS tcp,self -genv UCX_NET_DEVICES eth0 -genv MPIR_CVAR_NOLOCAL 1"
        return ["mpirun.mpich", "-launcher", "ssh", "-launcher-exec", agent, *words.split(), "-n", str(ranks)]
    words = (
        f"--allow-run-as-root --host {listed} --map-by node --oversubscribe --bind-to none --mca pml ob1 "
        f"--mca btl tcp,self --mca btl_tcp_if_include {SUBNET}.0/24 --mca plm_rsh_no_tree_spawn 1 "
        "--mca routed direct --mca rtc ^hwloc -x X10_NTHREADS -x XTEN_MPI_TIMEOUT"
    )
    return ["mpirun.openmpi", "--mca", "plm_rsh_agent", agent, *words.split(), "-n", str(ranks)]


def run(words: list[str], seconds: int, meanwhile: Callable[[], None] = lambda: None) -> tuple[int | None, str, str]:
    """The status, which is None after a time-out, and what was printed."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        job = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
        meanwhile()
        try:
            status: int | None = job.wait(seconds)
        except subprocess.TimeoutExpired:
            job.kill()
            status = None
        for host in HOSTS:
            kill_on(host, lambda _: True)
        out.seek(0)
        err.seek(0)
        return status, out.read(), err.read()


def kill_on(host: str, is_wanted: Callable[[Path], bool]) -> None:
    for process in subprocess.check_output(["ip", "netns", "pids", host], text=True).split():
        try:
            if is_wanted(Path(f"/proc/{process}/exe").readlink()):
                os.kill(int(process), signal.SIGKILL)
        except (FileNotFoundError, ProcessLookupError):
            pass


def build(source: Path, scratch: Path) -> str:
    xten = os.environ.get("XTEN", str(ROOT / "target" / "release" / "xten"))
    binary = str(Path(tempfile.mkdtemp(dir=scratch)) / source.stem)
    subprocess.run([xten, "build", "--no-check", source, "-o", binary], check=True)
    return binary


def report(name: str, has_passed: bool, outcome: tuple[int | None, str, str]) -> bool:
    print(f"{'ok' if has_passed else 'FAILED'}: {name}", flush=True)
    if not has_passed:
        print(f"status {outcome[0]}\n{outcome[1]}{outcome[2]}", flush=True)
    return has_passed


def test_program(words: list[str], ranks: int, scratch: Path, options: argparse.Namespace) -> list[bool]:
    def lines(text: str) -> list[str]:
        return [line for line in text.splitlines() if re.search(options.compare, line)]

    status, expected, _ = run(["env", f"X10_NPLACES={ranks}", *words], options.timeout)
    results: list[bool] = []
    for mpi in MPIS:
        for hosts, link in ((NEAR_HOSTS, "no delay"), (WITH_FAR_HOST, f"{options.delay} ms of delay")):
            outcome = run(launcher(mpi, scratch, hosts, ranks) + words, options.timeout)
            has_passed = status == outcome[0] == 0 and lines(outcome[1]) == lines(expected)
            results.append(report(f"{Path(words[0]).name} on {ranks} ranks, {mpi}, {link}", has_passed, outcome))
    return results


def test_faults(mpi: str, binary: str, scratch: Path, seconds: int) -> list[bool]:
    sign = scratch / "running"

    def once_running(fault: Callable[[], None]) -> tuple[int | None, str, str]:
        def wait_and_strike() -> None:
            deadline = time.monotonic() + seconds
            while not sign.exists() and time.monotonic() < deadline:
                time.sleep(0.1)
            sign.rmdir()
            fault()

        job = ["env", "XTEN_MPI_TIMEOUT=3", *launcher(mpi, scratch, NEAR_HOSTS, 3), binary, str(sign)]
        return run(job, seconds, wait_and_strike)

    killed = once_running(lambda: kill_on("two", lambda program: program == Path(binary)))
    # Off the switch, the link still seems to be up, and loses every frame.
    cut = once_running(lambda: command("ip link set to-two nomaster"))
    command("ip link set to-two master switch")
    is_explained = re.search("Killed|signal 9|abort|Fatal error", killed[1] + killed[2]) is not None
    return [
        report(f"a killed rank, {mpi}", bool(killed[0]) and is_explained, killed),
        report(f"a cut link, {mpi}", bool(cut[0]) and "no answer from place 1" in cut[2], cut),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", type=Path, help="programs with a comment `// places: N` (default: ours)")
    parser.add_argument("--command", nargs=2, metavar=("RANKS", "COMMAND"), help="an executable, with its arguments")
    parser.add_argument("--compare", default="", metavar="REGEX", help="compare only the lines that match")
    parser.add_argument("--delay", type=float, default=2, help="each way, in milliseconds (default: 2)")
    parser.add_argument("--timeout", type=int, default=120, help="for each job, in seconds (default: 120)")
    options = parser.parse_args()
    if INSIDE not in os.environ:
        isolation = "--net --mount --uts --pid --mount-proc --kill-child" + (" --map-root-user" if os.geteuid() else "")
        os.execvpe("unshare", ["unshare", *isolation.split(), sys.executable, *sys.argv], {**os.environ, INSIDE: "1"})
    os.environ.update(X10_NTHREADS="1", XTEN_MPI_TIMEOUT="60")

    is_default = not options.sources and not options.command
    sources: list[Path] = sorted((ROOT / "tests" / "run" / "cluster").glob("*.x10")) if is_default else options.sources
    results: list[bool] = []
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        make_network(scratch, options.delay / 1000)
        for source in sources:
            places = re.search(r"^// places: (\d+)", source.read_text(), re.MULTILINE)
            results += test_program([build(source, scratch)], int(places[1]) if places else 3, scratch, options)
        if options.command:
            results += test_program(shlex.split(options.command[1]), int(options.command[0]), scratch, options)
        if is_default:
            (scratch / "Restless.x10").write_text(RESTLESS)
            binary = build(scratch / "Restless.x10", scratch)
            results += [result for mpi in MPIS for result in test_faults(mpi, binary, scratch, options.timeout)]
    print(f"{results.count(True)} passed, {results.count(False)} failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
