"""Times the command against Polars and DuckDB on synthetic exports, and prints a table.

    pip install polars duckdb zlib-ng    # and install ripgrep
    python benches/compare.py target/bench-data [INPUT...]

It needs about 12 GB in that directory, and keeps the exports there for the next run.
"""

import gzip
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta
from itertools import islice
from pathlib import Path

import archives

ROOT = Path(__file__).resolve().parent.parent
COMMAND = str(ROOT / "target/release/looker-events")
ROUNDS = int(os.environ.get("ROUNDS", "5"))
EXPORTS = {
    "1m.csv": ["1000000"],
    "1m-by-attribute.csv": ["1000000", "by-attribute"],
    "1m.json": ["1000000", "json"],
    "10m-every-type.csv": ["10000000", "every-type"],
}
# The events of the first export as stored JSON: in one file, and in a gzip file for each day of a year.
STORED, DAYS = "1m.jsonl", "1m-days"
# Archives with so many files of 50,000 events, a day each. Only the last of these has no manifest.
ARCHIVES = {"5m-archive": 100, "5m-named": 100, "20m-archive": 400, "20m-archive-0.2": 400}
# One event that lists this many users. 5m-named has as many names.
LONG_LIST, USERS = "long-list.jsonl", 100_000


def prepare(data: Path, inputs: list[str]) -> None:
    subprocess.run(["cargo", "build", "--release", "--features", "cli"], cwd=ROOT, check=True)
    data.mkdir(parents=True, exist_ok=True)
    for name, arguments in EXPORTS.items():
        if (name in inputs or name == "1m.csv") and not (data / name).exists():
            with (data / "draft").open("wb") as draft:
                generate = ["cargo", "bench", "--features", "cli", "--bench", "generate", "--", *arguments]
                subprocess.run(generate, cwd=ROOT, stdout=draft, check=True)
            (data / "draft").rename(data / name)
    if not (data / STORED).exists():
        subprocess.run([COMMAND, "convert", data / "1m.csv", "-o", data / "draft.jsonl"], check=True)
        (data / DAYS).mkdir(exist_ok=True)
        with (data / "draft.jsonl").open("rb") as lines:
            for day in range(365):
                text = b"".join(islice(lines, 1_000_000 // 365 + 1))
                (data / DAYS / f"{day:03}.jsonl.gz").write_bytes(gzip.compress(text, 3))
        (data / "draft.jsonl").rename(data / STORED)
    for name in ARCHIVES.keys() & set(inputs):
        if not (data / name).exists():
            archives.write(data / STORED, data / "draft", ARCHIVES[name])
            if not name.endswith("0.2"):
                archives.add_manifest(data / "draft", COMMAND)
            if name == "5m-named":
                archives.add_names(data / "draft", USERS)
            (data / "draft").rename(data / name)
    if "5m-archive" in inputs and not (data / "5m-tables").exists():
        subprocess.run([COMMAND, "tables", data / "5m-archive", "-o", data / "5m-tables"], check=True)
    event = {"id": 1, "name": "update_role_users", "attributes": {"new_user_ids": list(range(1, USERS + 1))}}
    (data / LONG_LIST).write_text(json.dumps(event) + "\n")


def contenders(source: Path, out: Path) -> dict[str, list[str]]:
    def ours(work: str, target: str = "", label: str = "") -> dict[str, list[str]]:
        return {label or work: [COMMAND, *work.split(), str(source), *(["-o", str(out / target)] if target else [])]}

    def peer(label: str, name: str, target: str = "out.jsonl") -> dict[str, list[str]]:
        return {label: [sys.executable, str(ROOT / "benches/peers.py"), name, str(source), str(out / target)]}

    convert, duckdb, polars = ours("convert", "out.jsonl"), peer("DuckDB", "duckdb"), peer("Polars", "polars")
    streamed = ours("convert --sorted", "out.jsonl")
    if source.name == LONG_LIST:
        return ours("log")
    if source.name == "5m-named":
        ten = ",".join(f"user{user}@example.com" for user in range(90_001, 90_011))
        rare = f"--name {archives.RARE_NAME}"
        return ours(f"convert {rare}") | ours(f"log {rare}") | ours(f"log {rare} --user {ten}", label="log, and ten names in --user")
    if source.name in ARCHIVES:
        last_day = archives.FIRST_DAY + timedelta(days=ARCHIVES[source.name] - 1)
        recent, by_user = ours(f"log --since {last_day:%Y-%m-%d}"), ours("log --user 12")
        counts = ours("summary") | peer("DuckDB, count", "duckdb-count")
        others = ours("log --about user=12") | ours("log --where status=error") | ours("log --name login_failure")
        others |= ours("log --name delete_folder") | ours("log --where runtime>500")
        scans = by_user | others | peer("DuckDB, filter", "duckdb-filter") | peer("Only unpacking", "unpack")
        texts = ours("log --grep drop@example") | ours("log --where *=203.0.113.9")
        texts["rg -z -i -F"] = ["sh", "-c", 'rg -z -i -F drop@example "$0"; [ $? -lt 2 ]', str(source)]
        groups = ours("summary --by day") | ours("summary --by user")
        on_parquet = peer("DuckDB on our Parquet, count", "parquet-count") | peer("DuckDB on our Parquet, by day", "parquet-days")
        on_parquet |= peer("DuckDB on our Parquet, one user", "parquet-user")
        many = ours("convert " + " ".join(f"--any msg~x{n} --any look_id={n}" for n in range(50)), label="convert, 100 --any")
        many |= ours("convert --about user=" + ",".join(map(str, range(1, 10_001))), label="convert, 10,000 IDs in --about")
        whole = ours("check") | ours("convert") | many | ours("log") | ours("log --format json") | ours("tables", "tables")
        # The first round, which is not timed, moves the cursor to the end.
        cursor = ours(f"log --name delete_role --cursor-file {source}.cursor", label="log --cursor-file, nothing new")
        return {
            "5m-archive": by_user | texts | counts | groups | on_parquet | whole,
            "20m-archive": recent | cursor | ours("log -n 20") | ours(f"log --name {archives.RARE_NAME}") | scans | counts,
            "20m-archive-0.2": by_user | peer("DuckDB, filter", "duckdb-filter") | counts,
        }[source.name]
    if source.name in (STORED, DAYS):
        counts = ours("summary") | peer("DuckDB, count", "duckdb-count")
        return counts | ours("convert --name login_failure", "out.jsonl") | peer("DuckDB, filter", "duckdb-filter")
    tables = ours("tables", "tables") | peer("DuckDB, to Parquet", "duckdb", "out.parquet")
    return {
        "1m.csv": convert | streamed | ours("check") | ours("log --about user=12") | polars | duckdb | tables,
        "1m-by-attribute.csv": convert | polars | duckdb,
        "1m.json": convert | duckdb,
        # The peers would not fit ten million events in the memory of a small machine.
        "10m-every-type.csv": streamed | ours("tables --sorted", "tables"),
    }[source.name]


def measure(command: list[str], out: Path) -> tuple[float, float]:
    """Wall seconds and peak MiB."""
    out.mkdir(exist_ok=True)
    os.sync()
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    shutil.rmtree(out)
    # Exit code 1 says that the last pull is too old for a period, as it is when the data has been kept.
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit(f"failed: {' '.join(command)}")
    return seconds, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def main(data: Path, inputs: list[str]) -> None:
    inputs = inputs or [*EXPORTS, STORED, DAYS, *ARCHIVES, LONG_LIST]
    # A child inherits this process's peak memory, so the data is generated in a separate process.
    with ProcessPoolExecutor(max_workers=1) as worker:
        worker.submit(prepare, data, inputs).result()
    out = data / "out"
    print("| Input | Work | Median s | Range s | Peak MiB |\n|---|---|--:|--:|--:|")
    for name in inputs:
        work = contenders(data / name, out)
        # Taking turns spreads any drift of the machine over all of them. The first round warms the cache.
        rounds = [{label: measure(command, out) for label, command in work.items()} for _ in range(ROUNDS + 1)][1:]
        for label in work:
            seconds, memory = zip(*(results[label] for results in rounds))
            spread = f"{min(seconds):.2f} to {max(seconds):.2f}"
            print(f"| {name} | {label} | {statistics.median(seconds):.2f} | {spread} | {max(memory):.0f} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2:])
