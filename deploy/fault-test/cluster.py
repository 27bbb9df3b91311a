"""A throwaway Compose project made from docker-compose.yml, and the ways to look into it."""

from __future__ import annotations

import json
import os
import secrets
import shlex
from pathlib import Path

from checks import PRINT_FINDINGS, Failure, Json, output_of, read_findings, target_in

COMPOSE_FILE = Path(__file__).resolve().parents[2] / "docker-compose.yml"
ENGINES = ("mariadb", "mysql", "postgres")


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

    def compose(self, *arguments: str) -> str:
        return output_of([*self._compose, *arguments], self._environment)

    def docker(self, *arguments: str) -> str:
        return output_of(["docker", *arguments])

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
        command = ("exec", self.container("server"), "tqs", "status", "--json")
        try:
            answer = self.docker(*command)
        except Failure:
            # On a busy machine one call can time out.
            answer = self.docker(*command)
        return target_in(answer, engine)

    def in_volume(self, script: str) -> str:
        """Runs a shell script in the campaign's folder, whether the server is up or not."""
        server = self.container("server")
        image = self.inspect(server)["Image"]
        return self.docker(
            "run", "--rm", "--network=none", f"--volumes-from={server}", "--entrypoint=sh", image, "-c", script
        )

    def findings(self) -> dict[str, Json]:
        return read_findings(self.in_volume(PRINT_FINDINGS))
