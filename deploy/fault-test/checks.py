"""What the tests on Compose and on Kubernetes both ask of a campaign."""

from __future__ import annotations

import json
import shlex
import subprocess
import time
from collections.abc import Callable
from typing import Any

PATIENCE_SECONDS = 240
UNCHANGING_FIELDS = ("engine", "version")
STARTED = time.monotonic()

Json = dict[str, Any]

PRINT_FINDINGS = r"""
for file in findings/*/finding.json; do
  if [ -e "$file" ]; then cat "$file" && printf '\0' && cat "${file%/*}/repro.sql" && printf '\0' || exit; fi
done
"""


class Failure(Exception):
    pass


def output_of(command: list[str], environment: dict[str, str] | None = None) -> str:
    try:
        done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", timeout=300)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise Failure(f"cannot run {command[0]}: {error}") from error
    if done.returncode != 0:
        raise Failure(f"{shlex.join(command)} exited {done.returncode}: {done.stderr.strip()}")
    return done.stdout


def target_in(status: str, engine: str) -> Json:
    """One engine's part of a status. It is all zeros until a worker for that engine has joined."""
    targets, absent = json.loads(status)["targets"], {"workers": 0, "queries": 0}
    return next((target for target in targets if target["engine"].lower().startswith(engine)), absent)


def read_findings(printed: str) -> dict[str, Json]:
    """From the output of PRINT_FINDINGS: each finding.json by id, with its repro.sql under `script`."""
    texts = printed.split("\0")
    findings = ({**json.loads(texts[at]), "script": texts[at + 1]} for at in range(0, len(texts) - 1, 2))
    return {finding["id"]: finding for finding in findings}


def say(message: str) -> None:
    print(f"{time.monotonic() - STARTED:4.0f} s  {message}", flush=True)


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Failure(otherwise)


def wait_until(description: str, holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not holds():
        require(time.monotonic() < deadline, f"waited {PATIENCE_SECONDS} s until {description}")
        time.sleep(1)


def scripts(finding: Json) -> list[Json]:
    return [finding, *finding["others"]]


def rank(script: Json) -> tuple[bool, bool, bool, int]:
    """The server drops a script only for one that ranks lower."""
    length = sum(len(statement.encode()) for statement in [*script["setup"], script["query"]])
    return not script["confirmed"], not script["reduced"], bool(script["triggers"]), length


def require_intact(before: dict[str, Json], now: dict[str, Json]) -> None:
    merged = {alias: finding for finding in now.values() for alias in finding["aliases"]}
    for name, old in before.items():
        require(name in now or name in merged, f"finding {name} is gone")
        new = now.get(name) or merged[name]
        require(all(new[field] == old[field] for field in UNCHANGING_FIELDS), f"finding {name} became another")
        require(new["occurrences"] >= old["occurrences"], f"finding {name} lost occurrences")
        require(min(map(rank, scripts(new))) <= rank(old), f"finding {name} lost its best script")
        require(new["script"].endswith(";\n"), f"the repro.sql of {name} is cut short")
