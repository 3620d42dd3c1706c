"""What an analyst would do without this crate, with no typing or validation: peers.py PEER IN OUT

`polars` and `duckdb` group an export into events. `duckdb-count` and `duckdb-filter` ask a question of stored JSON.
"""

import os
import sys
from functools import partial

SHARED = ["name", "category", "created", "user_id", "sudo_user_id", "is_looker_employee", "is_admin", "is_api_call"]
NAMES = ["id", *SHARED, "key", "value"]


def run_polars(source: str, target: str) -> None:
    import polars

    # The first rows may have no sudo and only numeric values, which would mislead the inference.
    rows = polars.scan_csv(source, new_columns=NAMES, schema_overrides={"sudo_user_id": polars.Int64, "value": polars.String})
    events = rows.group_by("id").agg(*(polars.first(name) for name in SHARED), attributes=polars.struct("key", "value"))
    events.sort("id").sink_ndjson(target)


def run_duckdb(source: str, target: str) -> None:
    import duckdb

    # The quote is stated, because the first rows of a file sorted by attribute have none.
    scan = "read_json($source)" if source.endswith(".json") else "read_csv($source, header = true, quote = '\"', escape = '\"')"
    shared = ", ".join(f"any_value({name}) AS {name}" for name in SHARED)
    attributes = "map_from_entries(list((key, value)) FILTER (key IS NOT NULL)) AS attributes"
    query = f"SELECT id, {shared}, {attributes} FROM {scan} AS export({', '.join(NAMES)}) GROUP BY id ORDER BY id"
    form = "parquet" if target.endswith(".parquet") else "json"
    duckdb.execute(f"COPY ({query}) TO $target (FORMAT {form})", {"source": source, "target": target})


def ask_duckdb(query: str, source: str, target: str) -> None:
    import duckdb

    files = source if source.endswith(".jsonl") else f"{source}/*.gz"
    duckdb.execute(f"COPY ({query}) TO $target (FORMAT json)", {"source": files, "target": target})


def ask_parquet(query: str, source: str, target: str) -> None:
    """Asks the table that `looker-events tables` wrote beside the archive."""
    import duckdb

    table = source.replace("-archive", "-tables") + "/events.parquet"
    duckdb.execute(f"COPY ({query}) TO $target (FORMAT json)", {"source": table, "target": target})


def unpack(source: str, target: str) -> None:
    """The least that any reader must do, on every core. zlib-ng is what this crate's zlib-rs is a port of."""
    from concurrent.futures import ThreadPoolExecutor
    from pathlib import Path

    from zlib_ng import gzip_ng

    def drain(path: Path) -> None:
        with gzip_ng.open(path) as file:
            while file.read(1 << 18):
                pass

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(drain, Path(source).glob("*.gz")))


PEERS = {
    "unpack": unpack,
    "polars": run_polars,
    "duckdb": run_duckdb,
    "duckdb-count": partial(ask_duckdb, "SELECT name, count(*) FROM read_json($source) GROUP BY name"),
    "parquet-count": partial(ask_parquet, "SELECT event_name, count(*) FROM read_parquet($source) GROUP BY ALL"),
    "parquet-days": partial(ask_parquet, "SELECT epoch_us(event_created) // 86400000000, count(*) FROM read_parquet($source) GROUP BY ALL"),
    "parquet-user": partial(ask_parquet, "SELECT * FROM read_parquet($source) WHERE 12 IN (event_user_id, event_sudo_user_id)"),
    "duckdb-filter": partial(ask_duckdb, "SELECT * FROM read_json($source) WHERE name = 'login_failure'"),
}


if __name__ == "__main__":
    peer, source, target = sys.argv[1:]
    PEERS[peer](source, target)
