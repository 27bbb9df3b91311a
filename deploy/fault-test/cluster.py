"""A throwaway Compose project made from docker-compose.yml, and the ways to look into it."""

from __future__ import annotations

import json
import os
import secrets
import shlex
import subprocess
from pathlib import Path
from typing import Any

COMPOSE_FILE = Path(__file__).resolve().parents[2] / "docker-compose.yml"
ENGINES = ("mariadb", "mysql", "postgres")

Json = dict[str, Any]

PRINT_FINDINGS = r"""
for file in findings/*/finding.json; do
  if [ -e "$file" ]; then cat "$file" && printf '\0' && cat "${file%/*}/repro.sql" && printf '\0' || exit; fi
done
"""


class Failure(Exception):
    pass


class Cluster:
    def __init__(self, compose: str, seed: int) -> None:
        self.project = f"tqs-faults-{secrets.token_hex(4)}"
        self.token = secrets.token_hex(16)
        self._compose = [*shlex.split(compose), "--file", str(COMPOSE_FILE), "--project-name", self.project]
        self._environment = {
            **os.environ,
            "TQS_TOKEN": self.token,
            "TQS_CAMPAIGN": f"--seed {seed}",
            "TQS_CONNECTIONS": "1",
            "TQS_RESTART": "unless-stopped",
            "TQS_GRPC_PORT": "0",
            "TQS_HTTP_PORT": "0",
        }

    def _run(self, command: list[str]) -> str:
        try:
            done = subprocess.run(command, env=self._environment, capture_output=True, encoding="utf-8", timeout=300)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise Failure(f"cannot run {command[0]}: {error}") from error
        if done.returncode != 0:
            raise Failure(f"{shlex.join(command)} exited {done.returncode}: {done.stderr.strip()}")
        return done.stdout

    def compose(self, *arguments: str) -> str:
        return self._run([*self._compose, *arguments])

    def docker(self, *arguments: str) -> str:
        return self._run(["docker", *arguments])

    def containers(self, service: str = "") -> list[str]:
        labels = [f"project={self.project}", *([f"service={service}"] if service else [])]
        filters = [f"--filter=label=com.docker.compose.{label}" for label in labels]
        return self.docker("ps", "--all", "--quiet", *filters).split()

    def container(self, service: str) -> str:
        return self.containers(service)[0]

    def inspect(self, container: str) -> Json:
        details: Json = json.loads(self.docker("inspect", container))[0]
        return details

    def scale(self, service: str, count: int) -> None:
        self.compose(
            "up", "--detach", "--no-build", "--no-deps", "--no-recreate", f"--scale={service}={count}", service
        )

    def target(self, engine: str) -> Json:
        """The server's status of one engine. It is all zeros until a worker for that engine has joined."""
        command = ("exec", self.container("server"), "tqs", "status", "--json")
        try:
            answer = self.docker(*command)
        except Failure:
            # On a busy machine one call can time out.
            answer = self.docker(*command)
        status, absent = json.loads(answer), {"workers": 0, "queries": 0}
        return next((target for target in status["targets"] if target["engine"].lower().startswith(engine)), absent)

    def in_volume(self, script: str) -> str:
        """Runs a shell script in the campaign's folder, whether the server is up or not."""
        server = self.container("server")
        image = self.inspect(server)["Image"]
        return self.docker(
            "run", "--rm", "--network=none", f"--volumes-from={server}", "--entrypoint=sh", image, "-c", script
        )

    def findings(self) -> dict[str, Json]:
        """Each finding.json by id, with its repro.sql under `script`."""
        texts = self.in_volume(PRINT_FINDINGS).split("\0")
        findings = ({**json.loads(texts[at]), "script": texts[at + 1]} for at in range(0, len(texts) - 1, 2))
        return {finding["id"]: finding for finding in findings}
