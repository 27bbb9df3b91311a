#!/usr/bin/env python3
"""Serves an embedded engine to TQS: tqs run --target 'exec:python3 deploy/bridge.py duckdb'.

Each engine runs in memory, in whichever version this Python has. docs/adding-an-engine.md describes the protocol.
"""

import argparse
import ctypes
import functools
import importlib
import importlib.metadata
import json
import math
import os
import re
import signal
import sys
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

PROTOCOL = 1
MEMORY_LIMIT = 10**9
DEEPEST_STACK = 48

Message = dict[str, Any]


class Unusable(Exception):
    """The engine is installed, but TQS cannot test that version of it."""


class Engine(ABC):
    """One in-memory database. Unless `execute` is overridden, its module follows Python's database API."""

    name: str
    dialect: str
    version: str
    has_timeout = True

    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self.deadline = math.inf
        self.connection: Any = None

    @abstractmethod
    def connect(self) -> Any:
        """Opens an empty database."""

    @abstractmethod
    def classify(self, error: BaseException) -> str:
        """Says whether an error is "refused", "limit" or "internal"."""

    def describe(self, error: BaseException) -> tuple[str, str]:
        """An error's code and message."""
        # DuckDB goes on with a copy of the statement or a stack trace.
        return type(error).__name__, str(error).partition("\n")[0]

    def reset(self) -> None:
        if self.connection is not None:
            self.connection.close()
        self.connection = self.connect()

    def execute(self, statement: str, row_limit: int) -> Any:
        self.deadline = time.monotonic() + self.timeout
        try:
            return self.connection.execute(statement).fetchmany(row_limit)
        finally:
            self.deadline = math.inf

    def is_late(self) -> bool:
        return time.monotonic() > self.deadline


class Sqlite(Engine):
    name = "SQLite"
    dialect = "sqlite"

    def __init__(self, timeout: float) -> None:
        super().__init__(timeout)
        self.module = importlib.import_module("sqlite3")
        self.version = self.module.sqlite_version

    def connect(self) -> Any:
        # A cached statement would keep its plan when the controls change.
        connection = self.module.connect(":memory:", isolation_level=None, cached_statements=0)
        connection.set_progress_handler(self.is_late, 20_000)
        # A lambda would cost a Python call for each string.
        connection.text_factory = functools.partial(str, errors="replace")
        return connection

    def classify(self, error: BaseException) -> str:
        if isinstance(error, self.module.InternalError) or re.search("malformed$|^internal query planner", str(error)):
            return "internal"
        return "limit" if re.search("^interrupted|is full$|too big$", str(error)) else "refused"


class Turso(Engine):
    name = "Turso"
    dialect = "sqlite"

    def __init__(self, timeout: float) -> None:
        super().__init__(timeout)
        self.module = importlib.import_module("turso")
        self.version = importlib.metadata.version("pyturso")
        self.has_timeout = hasattr(self.module.Connection, "set_query_timeout")

    def connect(self) -> Any:
        connection = self.module.connect(":memory:", isolation_level=None)
        if self.has_timeout:
            connection.set_query_timeout(round(self.timeout * 1000))
        return connection

    def classify(self, error: BaseException) -> str:
        if type(error).__name__ == "PanicException" or re.match("(?i)internal error|corrupt", str(error)):
            return "internal"
        return "limit" if re.search("(?i)interrupt|is full", str(error)) else "refused"


class DuckDb(Engine):
    name = "DuckDB"
    dialect = "duckdb"
    threads = 1

    def __init__(self, timeout: float) -> None:
        super().__init__(timeout)
        self.module = importlib.import_module("duckdb")
        self.version = self.module.__version__
        if not hasattr(self.module, "InternalException"):
            raise Unusable(f"DuckDB {self.version} does not tell its faults from refusals: install 0.5.0 or later")
        self.has_timeout = hasattr(self.module.DuckDBPyConnection, "interrupt")
        if self.has_timeout:
            threading.Thread(target=self.interrupt_late_statements, daemon=True).start()

    def interrupt_late_statements(self) -> None:
        while True:
            time.sleep(self.timeout / 10)
            if self.is_late():
                self.connection.interrupt()

    def connect(self) -> Any:
        config = {"threads": self.threads, "memory_limit": "1GB", "temp_directory": ""}
        connection = self.module.connect(":memory:", config=config)
        connection.execute("SET enable_external_access = false")
        return connection

    def classify(self, error: BaseException) -> str:
        if isinstance(error, (self.module.InternalException, self.module.FatalException)):
            return "internal"
        is_limit = isinstance(error, (self.module.InterruptException, self.module.OutOfMemoryException))
        return "limit" if is_limit else "refused"


class DataFusion(Engine):
    name = "DataFusion"
    dialect = "datafusion"
    has_timeout = False

    def __init__(self, timeout: float) -> None:
        super().__init__(timeout)
        self.module = importlib.import_module("datafusion")
        self.version = self.module.__version__

    def connect(self) -> Any:
        runtime = self.module.RuntimeEnvBuilder().with_disk_manager_disabled().with_greedy_memory_pool(MEMORY_LIMIT)
        return self.module.SessionContext(self.module.SessionConfig().with_information_schema(True), runtime)

    def reset(self) -> None:
        self.connection = self.connect()

    def execute(self, statement: str, row_limit: int) -> Any:
        rows: list[tuple[object, ...]] = []
        for batch in self.connection.sql(statement).execute_stream():
            rows.extend(zip(*(column.to_pylist() for column in batch.to_pyarrow().columns)))
            if len(rows) >= row_limit:
                break
        return rows[:row_limit]

    def classify(self, error: BaseException) -> str:
        return "internal" if type(error).__name__ == "PanicException" else "refused"

    def describe(self, error: BaseException) -> tuple[str, str]:
        # The lines before the cause name the optimiser's rule, and those after it ask for a report.
        return type(error).__name__, " ".join(str(error).partition("\nThis issue was likely")[0].split())[:600]


class ClickHouse(Engine):
    name = "ClickHouse"
    dialect = "clickhouse"

    def __init__(self, timeout: float) -> None:
        super().__init__(timeout)
        self.module = importlib.import_module("chdb")
        self.version = self.module.engine_version

    def connect(self) -> Any:
        connection = self.module.connect(":memory:")
        connection.query(
            f"SET max_execution_time = {self.timeout}, max_memory_usage = {MEMORY_LIMIT},"
            " output_format_json_quote_denormals = 1, session_timezone = 'UTC'"
        )
        return connection

    def execute(self, statement: str, row_limit: int) -> Any:
        lines = self.connection.query(statement, "JSONCompactEachRow").bytes().split(b"\n", row_limit)[:-1]
        # Numbers keep their digits, and a zero its sign.
        rows = json.loads(b"[%b]" % b",".join(lines).decode(errors="replace").encode(), parse_int=str, parse_float=str)
        return [[json.dumps(cell) if isinstance(cell, (list, dict)) else cell for cell in row] for row in rows]

    def classify(self, error: BaseException) -> str:
        return "refused"

    def describe(self, error: BaseException) -> tuple[str, str]:
        parts = re.match(r"Code: (\d+)\. DB::Exception: (.*)", str(error))
        if not parts:
            return super().describe(error)
        # The columns of a block differ from query to query, and would make one fault look like many.
        return parts[1], re.sub(r"( in block| in Chunk) .*?(?=\. \([A-Z_]+\)|$)", r"\1", parts[2])[:600]


ENGINES: dict[str, type[Engine]] = {
    "clickhouse": ClickHouse,
    "datafusion": DataFusion,
    "duckdb": DuckDb,
    "sqlite3": Sqlite,
    "turso": Turso,
}


def as_text(value: object) -> str:
    """Spells the values that JSON has no type for. Dates and times come out in ISO form."""
    if isinstance(value, Decimal):
        return format(value, "f")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


ENCODER = json.JSONEncoder(default=as_text, allow_nan=False, check_circular=False, separators=(",", ":"))


def encode(message: Message) -> str:
    try:
        return ENCODER.encode(message)
    except ValueError:
        # JSON has no infinity and no NaN.
        rows = [[repr(cell) if isinstance(cell, float) else cell for cell in row] for row in message["rows"]]
        return ENCODER.encode({"rows": rows})


def run(engine: Engine, statements: list[str], row_limit: int) -> Iterator[Message]:
    for statement in statements:
        try:
            rows = engine.execute(statement, row_limit)
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # A panic in a Rust extension is no Exception.
            kind = "limit" if isinstance(error, MemoryError) else engine.classify(error)
            code, message = engine.describe(error)
            yield {"error": {"kind": kind, "code": code, "message": message}}
            return
        yield {"rows": rows}


def serve(kind: type[Engine], requests: Iterator[Message]) -> Iterator[Message]:
    hello = next(requests, None)
    if hello is None:
        return
    engine = kind(hello["timeout_ms"] / 1000)
    yield {
        "protocol": PROTOCOL,
        "engine": engine.name,
        "version": engine.version,
        "dialect": engine.dialect,
        "timeout": engine.has_timeout,
    }
    for request in requests:
        if request["op"] == "reset":
            engine.reset()
            yield {"rows": []}
        else:
            yield from run(engine, request["statements"], hello["row_limit"])


def print_stack(number: int) -> None:
    """Handles a fault by printing the engine's own frames, which tell one crash from another, and then dies of it."""
    libc = ctypes.CDLL(None)
    libc.signal(number, None)
    addresses = (ctypes.c_void_p * DEEPEST_STACK)()
    depth = libc.backtrace(addresses, DEEPEST_STACK)
    libc.backtrace_symbols.restype = ctypes.POINTER(ctypes.c_char_p)
    frames = b"\n".join(libc.backtrace_symbols(addresses, depth)[:depth]).decode(errors="replace")
    # They lie between the C library's call of this handler and the interpreter's call of the engine.
    own = re.search(r"(?s)libc\.so[^\n]*\n(.*?)(\n[^\n]*(libpython|\(_?Py)|$)", frames)
    print(f"got signal {number}", own[1] if own else "", sep="\n", file=sys.stderr, flush=True)
    signal.raise_signal(number)


# The C library keeps no reference to a handler, so the module does.
FAULT_HANDLER = ctypes.CFUNCTYPE(None, ctypes.c_int)(print_stack)


def print_stacks_of_faults() -> None:
    # A handler from the signal module would run only once the engine had returned.
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "backtrace"):
        for number in (signal.SIGSEGV, signal.SIGBUS, signal.SIGILL, signal.SIGFPE):
            libc.signal(number, FAULT_HANDLER)


def end_with_parent(parent: int) -> None:
    """An engine that hangs never reads the end of its input."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("engine", choices=ENGINES)
    parser.add_argument("--threads", type=int, default=1, help="DuckDB's threads (default: 1)")
    arguments = parser.parse_args()
    DuckDb.threads = arguments.threads
    # Whatever an engine prints goes to standard error, clear of the replies.
    replies = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    print_stacks_of_faults()
    threading.Thread(target=end_with_parent, args=[os.getppid()], daemon=True).start()
    try:
        for reply in serve(ENGINES[arguments.engine], map(json.loads, sys.stdin.buffer)):
            replies.write(encode(reply) + "\n")
    except ModuleNotFoundError as error:
        package = "pyturso" if error.name == "turso" else error.name
        sys.exit(f"{sys.executable} has no module {error.name}: pip install {package}")
    except Unusable as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
