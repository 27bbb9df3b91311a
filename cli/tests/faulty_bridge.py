"""A bridge to an SQLite with one fault of each kind that TQS tells apart."""

import json
import os
import sqlite3
import sys


def reply(**message: object) -> None:
    print(json.dumps(message), flush=True)


def main() -> None:
    database, selects = sqlite3.connect(":memory:"), 0
    for request in map(json.loads, sys.stdin):
        if request["op"] == "hello":
            reply(protocol=1, engine="Faulty", version="1", dialect="sqlite")
        elif request["op"] == "reset":
            database = sqlite3.connect(":memory:", isolation_level=None, cached_statements=0)
            reply(rows=[])
        for statement in request.get("statements", []):
            selects += statement.startswith("SELECT x0")
            if "HAVING" in statement:
                os.abort()
            if " LIKE " in statement:
                reply(error={"kind": "internal", "message": "the pattern is lost"})
                break
            try:
                rows = database.execute(statement).fetchall()
            except sqlite3.Error as error:
                reply(error={"kind": "refused", "message": str(error)})
                break
            loses_a_row = "NULLIF" in statement and "PRAGMA" not in statement or selects == 20
            reply(rows=rows[loses_a_row:])


main()
