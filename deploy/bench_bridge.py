#!/usr/bin/env python3
"""Sets the bridge's speed against the engine's own Python loop: bench_bridge.py TQS ENGINE [--seed N].

A campaign's requests are recorded. Each is then sent to a bridge, whose replies are read to the last, and its
statements are run in this process by the engine's plainest call. The two take turns, so that a change in the
machine's speed falls on both. The last line printed is JSON.
"""

import argparse
import json
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import bridge

OWN_LOOPS: dict[str, Callable[[Any, str], object]] = {
    "datafusion": lambda connection, statement: connection.sql(statement).to_pydict(),
    "duckdb": lambda connection, statement: connection.execute(statement).fetchall(),
    "sqlite3": lambda connection, statement: connection.execute(statement).fetchall(),
}
REQUESTS_PER_TURN = 50


def record(tqs: str, command: list[str], seed: int, seconds: int) -> list[bytes]:
    with tempfile.TemporaryDirectory() as folder:
        requests = Path(folder, "requests")
        recorder = shlex.join(["bash", "-c", f"exec {shlex.join(command)} < <(tee -a {shlex.quote(str(requests))})"])
        flags = ["--seed", str(seed), "--time", f"{seconds}s", "--workers", "1", "--out", f"{folder}/out"]
        run = [tqs, "run", "--target", f"exec:{recorder}", *flags]
        if subprocess.run(run, stdout=sys.stderr, check=False).returncode > 1:
            sys.exit("the campaign failed")
        # Each start of the bridge begins with a hello, and its last request may have crashed the engine.
        lives = re.split(rb'(?m)^(?={"op":"hello")', requests.read_bytes())
        return max(lives, key=len).splitlines(keepends=True)[:-1]


def through_bridge(requests: IO[bytes], replies: IO[bytes], line: bytes, count: int) -> None:
    requests.write(line)
    requests.flush()
    for _ in range(count):
        reply = replies.readline()
        if not reply:
            sys.exit("the bridge ended: try another seed")
        if reply.startswith(b'{"error"'):
            return


def directly(name: str, engine: bridge.Engine, request: bridge.Message) -> None:
    if request["op"] == "reset":
        engine.reset()
        if name == "sqlite3":
            engine.connection.set_progress_handler(None, 0)
        return
    try:
        for statement in request["statements"]:
            OWN_LOOPS[name](engine.connection, statement)
    except KeyboardInterrupt:
        raise
    except BaseException:  # The bridge too stops at an error, and a panic is no Exception.
        return


def measure(name: str, command: list[str], lines: list[bytes]) -> dict[str, float]:
    hello, requests = lines[0], [(line, json.loads(line)) for line in lines[1:]]
    engine = bridge.ENGINES[name](json.loads(hello)["timeout_ms"] / 1000)
    bridged = own = 0.0
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdin and process.stdout
        through_bridge(process.stdin, process.stdout, hello, 1)
        for start in range(0, len(requests), REQUESTS_PER_TURN):
            turn, started = requests[start : start + REQUESTS_PER_TURN], time.perf_counter()
            for line, request in turn:
                through_bridge(process.stdin, process.stdout, line, len(request.get("statements", [None])))
            switched = time.perf_counter()
            for _, request in turn:
                directly(name, engine, request)
            bridged, own = bridged + switched - started, own + time.perf_counter() - switched
    return {"requests": len(requests), "bridge_seconds": bridged, "own_seconds": own, "ratio": own / bridged}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tqs", help="the binary")
    parser.add_argument("engine", choices=OWN_LOOPS)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=int, default=5, help="of the recorded campaign (default: 5)")
    arguments = parser.parse_args()
    command = [sys.executable, bridge.__file__, arguments.engine]
    figures = measure(arguments.engine, command, record(arguments.tqs, command, arguments.seed, arguments.seconds))
    print(json.dumps({name: round(figure, 2) for name, figure in figures.items()}))


if __name__ == "__main__":
    main()
