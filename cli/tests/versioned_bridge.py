"""A bridge to an SQLite that loses a row of any query with one of the words: versioned_bridge.py VERSION WORD..."""

import json
import sqlite3
import sys


def reply(**message: object) -> None:
    print(json.dumps(message), flush=True)


def main() -> None:
    database, (version, *words) = sqlite3.connect(":memory:"), sys.argv[1:]
    for request in map(json.loads, sys.stdin):
        if request["op"] == "hello":
            reply(protocol=1, engine="Toy", version=version, dialect="sqlite")
        elif request["op"] == "reset":
            database = sqlite3.connect(":memory:", isolation_level=None, cached_statements=0)
            reply(rows=[])
        for statement in request.get("statements", []):
            try:
                rows = database.execute(statement).fetchall()
            except sqlite3.Error as error:
                reply(error={"kind": "refused", "message": str(error)})
                break
            reply(rows=rows[any(word in statement for word in words) :])


main()
