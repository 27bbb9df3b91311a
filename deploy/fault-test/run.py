#!/usr/bin/env python3
"""Brings docker-compose.yml up without TiDB and breaks it in turn. The campaign must go on and lose no finding.

The images must exist already: see docs/deployment.md.
"""

from __future__ import annotations

import argparse
import http.client
import signal
import sys
import time
from collections.abc import Callable
from functools import partial

from checks import Failure, Json, require, require_intact, say, wait_until
from cluster import ENGINES, Cluster


class Trial:
    def __init__(self, cluster: Cluster) -> None:
        self.cluster = cluster
        self.findings: dict[str, Json] = {}

    def await_workers(self, engine: str, count: int) -> None:
        wait_until(f"{engine} has {count} workers", lambda: self.cluster.target(engine)["workers"] == count)

    def await_work(self, engine: str, workers: int = 1) -> None:
        self.await_workers(engine, workers)
        before = self.cluster.target(engine)["queries"]
        wait_until(f"{engine} verifies more queries", lambda: self.cluster.target(engine)["queries"] > before)

    def await_health(self, service: str) -> None:
        container = self.cluster.container(service)
        wait_until(
            f"{service} is healthy", lambda: self.cluster.inspect(container)["State"]["Health"]["Status"] == "healthy"
        )

    def check_findings(self) -> None:
        now = self.cluster.findings()
        require_intact(self.findings, now)
        self.findings = now

    def start(self) -> None:
        workers = [f"worker-{engine}" for engine in ENGINES]
        # Workers first: they must wait for the rest.
        self.cluster.compose("up", "--detach", "--no-build", "--no-deps", *workers)
        self.cluster.compose("up", "--detach", "--no-build", "--no-recreate", *workers)
        for service in ("server", *ENGINES):
            self.await_health(service)
        for engine in ENGINES:
            self.await_work(engine)
        wait_until("there is a finding that could be lost", self.cluster.findings)

    def check_exposure(self) -> None:
        server = self.cluster.container("server")
        require(self.cluster.docker("exec", server, "id", "-u").strip() != "0", "the server runs as root")
        for container in self.cluster.containers():
            ports = self.cluster.inspect(container)["NetworkSettings"]["Ports"]
            hosts = [binding["HostIp"] for bindings in ports.values() for binding in bindings or []]
            require(hosts == ["127.0.0.1"] * (2 if container == server else 0), f"{container} publishes {ports}")
        port = int(self.cluster.inspect(server)["NetworkSettings"]["Ports"]["8080/tcp"][0]["HostPort"])
        for headers, expected in (({}, 401), ({"Authorization": f"Bearer {self.cluster.token}"}, 200)):
            connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
            connection.request("GET", "/", headers=headers)
            status = connection.getresponse().status
            connection.close()
            require(status == expected, f"the report answers {status}, not {expected}")

    def scale(self, engine: str) -> None:
        for count in (4, 1):
            self.cluster.scale(f"worker-{engine}", count)
            self.await_work(engine, count)

    def kill_worker(self, engine: str) -> None:
        worker = self.cluster.container(f"worker-{engine}")
        self.cluster.docker("kill", worker)
        self.await_workers(engine, 0)
        self.cluster.docker("start", worker)
        self.await_work(engine)

    def cut_off_worker(self, engine: str) -> None:
        worker = self.cluster.container(f"worker-{engine}")
        networks = list(self.cluster.inspect(worker)["NetworkSettings"]["Networks"])
        for network in networks:
            self.cluster.docker("network", "disconnect", network, worker)
        self.await_workers(engine, 0)
        for network in networks:
            self.cluster.docker("network", "connect", network, worker)
        self.await_work(engine)

    def interrupt_database(self, engine: str, how: str) -> None:
        database = self.cluster.container(engine)
        self.cluster.docker(how, database)
        self.cluster.docker("start", database)
        self.await_health(engine)
        self.await_work(engine)

    def interrupt_server(self, how: str) -> None:
        counted = {engine: self.cluster.target(engine)["queries"] for engine in ENGINES}
        # Totals reach the store within a second. A campaign that began again from zero would fall below them.
        time.sleep(3)
        server = self.cluster.container("server")
        self.cluster.docker(how, server)
        self.check_findings()
        self.cluster.docker("start", server)
        self.await_health("server")
        for engine in ENGINES:
            require(self.cluster.target(engine)["queries"] >= counted[engine], f"{engine} lost counted queries")
        for engine in ENGINES:
            self.await_work(engine)

    def check_restarts(self) -> None:
        """Docker brings back a process that gave up, which would hide it from every other check."""
        for container in self.cluster.containers():
            details = self.cluster.inspect(container)
            if details["Config"]["Labels"]["com.docker.compose.service"] not in ENGINES:
                require(details["RestartCount"] == 0, f"{details['Name']} exited by itself")

    def rebuild_from_store(self) -> None:
        self.cluster.docker("stop", self.cluster.container("server"))
        self.check_findings()
        self.cluster.in_volume("rm -r findings && tqs report .")
        require(self.cluster.findings() == self.findings, "the store and the findings' folders differ")

    def steps(self, short: bool) -> list[tuple[str, Callable[[], None]]]:
        def on(
            engines: tuple[str, ...], name: str, fault: Callable[[str], None]
        ) -> list[tuple[str, Callable[[], None]]]:
            return [(name.format(engine), partial(fault, engine)) for engine in engines]

        engines = ("postgres",) if short else ENGINES
        return [
            ("start", self.start),
            ("check what is exposed", self.check_exposure),
            *on(engines, "scale the {} workers 1, 4, 1", self.scale),
            *on(engines, "kill the {} worker", self.kill_worker),
            *on(engines, "cut the {} worker off the network", self.cut_off_worker),
            *on(engines, "restart {}", partial(self.interrupt_database, how="stop")),
            *on(() if short else engines, "kill {}", partial(self.interrupt_database, how="kill")),
            *on(("kill",) if short else ("kill", "stop"), "{} the server", self.interrupt_server),
            ("write the findings again from the store", self.rebuild_from_store),
        ]

    def run(self, short: bool) -> None:
        for name, step in self.steps(short):
            say(name)
            step()
            self.check_restarts()
            self.check_findings()
        for name, finding in self.findings.items():
            say(f"kept {name}: {finding['kind']}, {finding['title']}")
        say("passed")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--short", action="store_true", help="each kind of fault once, not once for each engine")
    parser.add_argument("--compose", default="docker-compose", help="the Compose command, such as 'docker compose'")
    parser.add_argument("--seed", type=int, default=1, help="the campaign's seed")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    cluster = Cluster(arguments.compose, arguments.seed)
    try:
        cluster.compose("config", "--quiet")
    except Failure as failure:
        say(f"could not test: {failure}")
        return 2
    try:
        Trial(cluster).run(arguments.short)
    except Failure as failure:
        say(f"FAILED: {failure}")
        print(cluster.compose("logs", "--no-color", "--tail=40"))
        return 1
    except KeyboardInterrupt:
        return 2
    finally:
        cluster.compose("down", "--volumes", "--timeout=0")
    return 0


if __name__ == "__main__":
    sys.exit(main())
