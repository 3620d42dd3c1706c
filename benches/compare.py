"""Times the command against Polars and DuckDB on synthetic exports, and prints a table.

    pip install polars duckdb
    python benches/compare.py target/bench-data

It needs about 10 GB in that directory, and keeps the exports there for the next run.
"""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMAND = str(ROOT / "target/release/looker-events")
ROUNDS = 5
EXPORTS = {
    "1m.csv": ["1000000"],
    "1m-by-attribute.csv": ["1000000", "by-attribute"],
    "1m.json": ["1000000", "json"],
    "10m.csv": ["10000000"],
}


def prepare(data: Path) -> None:
    subprocess.run(["cargo", "build", "--release", "--features", "cli"], cwd=ROOT, check=True)
    data.mkdir(parents=True, exist_ok=True)
    for name, arguments in EXPORTS.items():
        if not (data / name).exists():
            with (data / "draft").open("wb") as draft:
                generate = ["cargo", "bench", "--features", "cli", "--bench", "generate", "--", *arguments]
                subprocess.run(generate, cwd=ROOT, stdout=draft, check=True)
            (data / "draft").rename(data / name)


def contenders(source: Path, target: Path) -> dict[str, list[str]]:
    convert = [COMMAND, "convert", str(source), "-o", str(target)]
    work = {"convert": convert, "check": [COMMAND, "check", str(source)]}
    if source.name in ("1m.csv", "10m.csv"):
        work["convert --sorted"] = [*convert, "--sorted"]
    # The peers would not fit ten million events in the memory of a small machine.
    peers = {"1m.json": ["duckdb"], "10m.csv": []}.get(source.name, ["polars", "duckdb"])
    return work | {peer: [sys.executable, str(ROOT / "benches/peers.py"), peer, str(source), str(target)] for peer in peers}


def measure(command: list[str], target: Path) -> tuple[float, float]:
    """Wall seconds and peak MiB."""
    target.unlink(missing_ok=True)
    os.sync()
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"failed: {' '.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)


def main(data: Path) -> None:
    prepare(data)
    target = data / "out.jsonl"
    print("| Export | Work | Median s | Range s | Peak MiB |\n|---|---|--:|--:|--:|")
    for name in EXPORTS:
        work = contenders(data / name, target)
        # Taking turns spreads any drift of the machine over all of them. The first round warms the cache.
        rounds = [{label: measure(command, target) for label, command in work.items()} for _ in range(ROUNDS + 1)][1:]
        for label in work:
            seconds, memory = zip(*(results[label] for results in rounds))
            spread = f"{min(seconds):.2f} to {max(seconds):.2f}"
            print(f"| {name} | {label} | {statistics.median(seconds):.2f} | {spread} | {max(memory):.0f} |", flush=True)
    target.unlink(missing_ok=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
