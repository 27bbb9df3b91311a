#!/usr/bin/env python3
"""Applies deploy/kubernetes and disturbs it in turn. The campaign must go on, count exactly and lose no finding.

deploy/one-node/cluster.sh runs this on a cluster that it makes: see docs/deployment.md.
"""

from __future__ import annotations

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from checks import (
    PRINT_FINDINGS,
    Failure,
    Json,
    output_of,
    read_findings,
    require,
    require_intact,
    say,
    target_in,
    wait_until,
)

MANIFESTS = Path(__file__).resolve().parents[1] / "kubernetes"
ENGINES = ("mariadb", "mysql", "postgres")
# Its stand-in has bugs to find.
BUSY = "mariadb"
SERVER = "tqs-server-0"
LIMIT = 400
COUNTS = ("queries", "nonempty_queries", "skipped_queries", "executions")


def kubectl(*arguments: str) -> str:
    return output_of(["kubectl", "--namespace=tqs", *arguments])


def pods(selector: str = "") -> list[Json]:
    listed: list[Json] = json.loads(kubectl("get", "pods", f"--selector={selector}", "--output=json"))["items"]
    return listed


def restarts(pod: Json) -> int:
    return sum(container["restartCount"] for container in pod["status"].get("containerStatuses", []))


def worker_pods(engine: str) -> list[Json]:
    return pods(f"app.kubernetes.io/instance={engine}")


def status() -> str:
    return kubectl("exec", SERVER, "--", "tqs", "status", "--json")


def counts(of: str) -> dict[tuple[str, str], int]:
    return {(target["engine"], name): target[name] for target in json.loads(of)["targets"] for name in COUNTS}


def await_server() -> None:
    kubectl("rollout", "status", "statefulset/tqs-server", "--timeout=240s")
    kubectl("wait", "--for=create", "--for=condition=Ready", f"pod/{SERVER}", "--timeout=240s")


def await_work(engine: str, workers: int = 1) -> None:
    wait_until(f"{engine} has {workers} pods", lambda: len(worker_pods(engine)) == workers)
    wait_until(f"{engine} has {workers} workers", lambda: target_in(status(), engine)["workers"] == workers)
    if workers:
        before = target_in(status(), engine)["queries"]
        wait_until(f"{engine} verifies more queries", lambda: target_in(status(), engine)["queries"] > before)


def scale(engine: str, workers: int) -> None:
    kubectl("scale", "deployment", f"tqs-worker-{engine}", f"--replicas={workers}")
    await_work(engine, workers)


def delete_server() -> None:
    kubectl("delete", "pod", SERVER)
    await_server()


class Trial:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifests = Path(shutil.copytree(MANIFESTS, folder / "manifests"))
        self.token = ""
        self.findings: dict[str, Json] = {}
        self.counts: dict[tuple[str, str], int] = {}

    def edit(self, file: str, pattern: str, replacement: str) -> None:
        text, found = re.subn(pattern, replacement, (self.manifests / file).read_text())
        require(found, f"{file} has no {pattern}")
        (self.manifests / file).write_text(text)

    def apply(self) -> None:
        """With a new token and password, so that every pod is replaced. A breach of pod security is a warning."""
        self.token = secrets.token_hex(16)
        (self.manifests / "secrets.env").write_text(f"token={self.token}\ndatabase-password={secrets.token_hex(16)}\n")
        kubectl("apply", "--warnings-as-errors", "--kustomize", str(self.manifests))
        await_server()

    def start(self) -> None:
        for image in ("tqs", *ENGINES):
            stand_in = f"{{ name: {image}, newName: localhost/stand-in, newTag: {image} }}"
            self.edit("kustomization.yaml", rf"\{{ name: {image}, .*\}}", stand_in)
        # TiDB has no stand-in, and the node may have fewer cores than six pods ask for.
        self.edit("workers/tidb/database.yaml", r"(?m)^spec:$", "spec:\n  replicas: 0")
        for file in ("server.yaml", "workers/base/deployment.yaml"):
            self.edit(file, r"cpu: [^,]+,", "cpu: 50m,")
        self.edit("server.yaml", r"args: \[server,", "args: [server, --seed=1,")
        self.apply()
        for engine in ENGINES:
            await_work(engine)
        for engine in set(ENGINES) - {BUSY}:
            scale(engine, 0)
            self.edit(f"workers/{engine}/database.yaml", r"(?m)^spec:$", "spec:\n  replicas: 0")
        wait_until("there is a finding that could be lost", self.read_findings)

    def read_findings(self) -> dict[str, Json]:
        return read_findings(kubectl("exec", SERVER, "--", "sh", "-c", f"cd /campaign/out && {PRINT_FINDINGS}"))

    def scale_out_and_in(self) -> None:
        scale(BUSY, 4)
        scale(BUSY, 1)

    def delete_busy_server(self) -> None:
        delete_server()
        # At once: a campaign that began again from zero could catch up.
        self.check()
        await_work(BUSY)

    def delete_database(self) -> None:
        kubectl("delete", "pod", worker_pods(BUSY)[0]["metadata"]["name"])
        await_work(BUSY)

    def delete_idle_server(self) -> None:
        scale(BUSY, 0)
        before = counts(status())
        delete_server()
        require(counts(status()) == before, f"with no worker, the counts went from {before} to {counts(status())}")

    def roll_out(self) -> None:
        old = {pod["metadata"]["uid"] for pod in pods()}
        self.apply()
        kubectl("rollout", "status", f"deployment/tqs-worker-{BUSY}", "--timeout=240s")
        await_work(BUSY)
        require(not old & {pod["metadata"]["uid"] for pod in pods()}, "a pod was not replaced")

    def ask_over_grpc(self) -> None:
        forward = ["kubectl", "--namespace=tqs", "port-forward", SERVER, "50051"]
        with subprocess.Popen(forward, stdout=subprocess.PIPE, text=True) as process:
            try:
                require(process.stdout and "Forwarding" in process.stdout.readline(), "the port was not forwarded")
                answer = output_of(["tqs", "status", "--json"], {**os.environ, "TQS_TOKEN": self.token})
            finally:
                process.kill()
        require(target_in(answer, BUSY)["workers"] == 1, f"the status is {answer}")

    def copy_out(self) -> None:
        """The store must agree with the status."""
        kubectl("cp", f"{SERVER}:/campaign/out", str(self.folder / "out"))
        shutil.rmtree(self.folder / "out/findings")
        output_of(["tqs", "report", str(self.folder / "out")])
        summary = (self.folder / "out/summary.json").read_text()
        require(counts(summary) == counts(status()), "the copy has other counts")
        stored = {path.name for path in (self.folder / "out/findings").iterdir()}
        require(stored == set(self.read_findings()), "the copy has other findings")

    def change_flags(self) -> None:
        """A server that refuses its flags must not block the update that mends them. Two workers then share a limit."""
        # This grammar seldom crashes the database, which Kubernetes would restart ever more slowly.
        self.edit("server.yaml", "--seed=1", f"--seed=1, --grammar=paper, --queries={LIMIT}")
        kubectl("apply", "--kustomize", str(self.manifests))
        wait_until("the server refuses the new flags", lambda: any(map(restarts, pods())))
        self.edit("server.yaml", "--seed=1", "--seed=1, --fresh")
        self.edit("workers/base/deployment.yaml", "replicas: 1", "replicas: 2")
        kubectl("apply", "--kustomize", str(self.manifests))
        # The server ends at the limit, so its volume is read from the node.
        old, new = (self.folder.parent / f"volume/out/earlier/{number}" for number in (1, 2))
        wait_until("the new campaign has ended", (new / "summary.json").exists)
        require(counts((old / "summary.json").read_text()) == self.counts, "the old campaign has other counts")
        require_intact(self.findings, read_findings(output_of(["env", "-C", str(old), "sh", "-c", PRINT_FINDINGS])))
        reached = target_in((new / "summary.json").read_text(), BUSY)["queries"]
        require(reached == LIMIT, f"the new campaign ended at {reached} queries, not {LIMIT}")

    def check(self) -> None:
        now, findings = counts(status()), self.read_findings()
        require(all(now.get(key, 0) >= count for key, count in self.counts.items()), f"{self.counts} fell to {now}")
        require_intact(self.findings, findings)
        self.counts, self.findings = now, findings
        # Kubernetes brings back a process that gave up, which would hide it from every other check.
        for pod in pods():
            require(not restarts(pod), f"{pod['metadata']['name']} exited by itself")

    def run(self) -> None:
        steps: list[tuple[str, Callable[[], None]]] = [
            ("apply the manifests", self.start),
            ("scale the workers 1, 4, 1", self.scale_out_and_in),
            ("delete the server's pod", self.delete_busy_server),
            ("delete a database's pod", self.delete_database),
            ("roll out a new token and password", self.roll_out),
            ("ask for the status over gRPC", self.ask_over_grpc),
            ("delete the server's pod while nothing runs", self.delete_idle_server),
            ("copy the campaign out", self.copy_out),
        ]
        for name, step in steps:
            say(name)
            step()
            self.check()
        say("change the campaign's flags, and reach a limit")
        self.change_flags()
        for (engine, name), count in self.counts.items():
            say(f"counted {count} {name} on {engine}")
        for name, finding in self.findings.items():
            say(f"kept {name}: {finding['kind']}, {finding['title']}")
        say("passed")


def main() -> int:
    # It deletes pods, so it must not meet a cluster that someone relies on.
    if not Path(os.environ.get("KUBECONFIG", "")).parent.name.startswith("tqs-cluster-"):
        say("could not test: run deploy/one-node/cluster.sh, which runs this")
        return 2
    with tempfile.TemporaryDirectory(dir=Path(os.environ["KUBECONFIG"]).parent) as folder:
        try:
            Trial(Path(folder)).run()
        except Failure as failure:
            say(f"FAILED: {failure}")
            print(kubectl("get", "pods,events"))
            logs = ["logs", "--selector=app.kubernetes.io/name", "--all-containers", "--prefix", "--ignore-errors"]
            print(kubectl(*logs, "--tail=30"))
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
