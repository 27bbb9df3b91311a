#!/usr/bin/env python3
"""Runs a bare `up` with no TQS image. It must build the image once, and start a campaign.

The stand-in images must exist already: see docs/deployment.md.
"""

from __future__ import annotations

import argparse
import http.server
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from checks import Failure, output_of, require, say, target_in, wait_until

ROOT = Path(__file__).resolve().parents[2]
STAND_INS = os.environ.get("TQS_STAND_INS", "tqs-stand-in")


class EmptyRegistry(http.server.BaseHTTPRequestHandler):
    """Compose v2 tries to pull an image before it builds it."""

    def do_GET(self) -> None:
        self.send_error(404)

    do_HEAD = do_GET

    def log_message(self, *_: object) -> None:
        pass


def test(compose: list[str], folder: Path, image: str) -> None:
    variables = {f"{name.upper()}_IMAGE": f"{STAND_INS}:{name}" for name in ("mariadb", "mysql", "postgres")}
    variables |= {"BUILD_IMAGE": f"{STAND_INS}:base", "BASE_IMAGE": f"{STAND_INS}:base", "PREBUILT": "tqs"}
    variables |= {"TIDB_IMAGE": f"{STAND_INS}:pause", "TQS_IMAGE": image, "TQS_GRPC_PORT": "0", "TQS_HTTP_PORT": "0"}
    environment = {**os.environ, **variables, "TQS_TOKEN": os.urandom(16).hex(), "DOCKER_BUILDKIT": "0"}
    compose = [*compose, "--file", str(folder / "docker-compose.yml"), "--project-name", f"tqs-first-{os.getpid()}"]

    def verified() -> bool:
        status = [*compose, "exec", "-T", "server", "tqs", "status", "--json"]
        done = subprocess.run(status, env=environment, capture_output=True, text=True)
        return done.returncode == 0 and target_in(done.stdout, "postgres")["queries"] > 0

    stages: list[str] = []
    try:
        printed = output_of([*compose, "up", "--detach"], environment)
        stages = re.findall(r"---> (\w+)\s+Step \S+ : FROM", printed)
        require(printed.count("Successfully tagged") == 1, f"the image was not built just once:\n{printed}")
        wait_until("a worker has verified a query", verified)
    finally:
        output_of([*compose, "down", "--volumes", "--timeout=0"], environment)
        subprocess.run(["docker", "rmi", image, *stages], capture_output=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a tqs built on this machine, which the image is to package")
    parser.add_argument("--compose", default="docker-compose", help="the Compose command, such as 'docker compose'")
    arguments = parser.parse_args()
    if not arguments.binary.is_file():
        parser.error(f"{arguments.binary} is not a file")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    registry = http.server.ThreadingHTTPServer(("127.0.0.1", 0), EmptyRegistry)
    threading.Thread(target=registry.serve_forever, daemon=True).start()
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(arguments.binary, Path(folder, "tqs"))
        for name in ("docker-compose.yml", "Dockerfile"):
            shutil.copy(ROOT / name, folder)
        try:
            test(shlex.split(arguments.compose), Path(folder), f"127.0.0.1:{registry.server_port}/tqs:local")
        except Failure as failure:
            say(f"FAILED: {failure}")
            return 1
    say("passed")
    return 0


if __name__ == "__main__":
    sys.exit(main())
