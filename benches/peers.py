"""Groups an export into one JSON line an event, with no typing or validation: peers.py polars|duckdb IN OUT"""

import sys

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
    duckdb.execute(f"COPY ({query}) TO $target (FORMAT json)", {"source": source, "target": target})


if __name__ == "__main__":
    peer, source, target = sys.argv[1:]
    {"polars": run_polars, "duckdb": run_duckdb}[peer](source, target)
