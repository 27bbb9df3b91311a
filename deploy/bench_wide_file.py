#!/usr/bin/env python3
"""Measures how soon, and in how much memory, tqs reaches its first query on a very wide CSV file.

The file has the shape of the KDD Cup 1998 data: 481 columns of small numbers, codes, amounts and gaps, a few of
which depend on a key. It is written to a temporary folder, once for each number of rows, and deleted afterwards.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COLUMNS = 481
# For each key: how many values it has, and how many columns it determines.
KEYS = [(50, 4), (200, 10), (1_000, 30), (12, 2), (400, 20)]
# Drawing every cell of a large file afresh would take Python minutes, so rows are put together from stock pieces.
FREE_PIECES = 17
PIECE_VARIANTS = 5_000


def column_values(count: int, rng: random.Random) -> list[str]:
    kind = rng.random()
    if kind < 0.55:
        return [str(rng.randrange(100)) for _ in range(count)]
    if kind < 0.70:
        return [rng.choice("ABCDEFXY") + rng.choice(["", "1", "2"]) for _ in range(count)]
    if kind < 0.80:
        return [f"{rng.randrange(10_000) / 100:.2f}" for _ in range(count)]
    return [str(rng.randrange(9_000, 9_800)) if rng.random() < 0.1 else "" for _ in range(count)]


def piece(count: int, columns: int, rng: random.Random) -> list[str]:
    """Gives `count` different fillings of some neighbouring columns."""
    return [",".join(cells) for cells in zip(*(column_values(count, rng) for _ in range(columns)), strict=True)]


def write_file(path: Path, rows: int) -> None:
    rng = random.Random(1998)
    pieces = [[f"{key},{rest}" for key, rest in enumerate(piece(count, width, rng))] for count, width in KEYS]
    free = COLUMNS - 1 - sum(1 + width for _, width in KEYS)
    pieces += [piece(PIECE_VARIANTS, (free + number) // FREE_PIECES, rng) for number in range(FREE_PIECES)]
    with path.open("w", encoding="ascii") as file:
        print(*(f"c{column}" for column in range(COLUMNS)), sep=",", file=file)
        for row in range(rows):
            file.write(f"{row},{','.join(map(rng.choice, pieces))}\n")


def measure(command: list[str], log: Path) -> tuple[float, float, float]:
    """Gives the CPU seconds, elapsed seconds and peak resident MiB of a command."""
    started = time.monotonic()
    with log.open("wb") as output, subprocess.Popen(command, stdout=output, stderr=output) as process:
        _, status, usage = os.wait4(process.pid, 0)
    # Exit code 1 only means that the query found a bug.
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit(f"{command[0]} failed:\n{log.read_text(errors='replace')}")
    return usage.ru_utime + usage.ru_stime, time.monotonic() - started, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tqs", help="a release build")
    parser.add_argument("--rows", type=int, nargs="+", default=[95_000, 950_000])
    arguments = parser.parse_args()
    print("| Rows | File | CPU time | Elapsed | Peak memory |\n|---|---|---|---|---|")
    for rows in arguments.rows:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            data = folder / "wide.csv"
            write_file(data, rows)
            run = [arguments.tqs, "run", "--data", str(data), "--queries", "1"]
            runs = [measure([*run, "--seed", seed, "--out", str(folder / seed)], folder / "log") for seed in "123"]
            cpu, elapsed, memory = (sorted(figures)[1] for figures in zip(*runs, strict=True))
            size = data.stat().st_size / 2**20
            print(f"| {rows:,} | {size:,.0f} MiB | {cpu:.1f} s | {elapsed:.1f} s | {memory:.0f} MiB |", flush=True)


if __name__ == "__main__":
    main()
