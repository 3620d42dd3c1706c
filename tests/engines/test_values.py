"""Checks that every value in the files and the views equals the stored JSON."""

import csv
import gzip
import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import engines
import expected
import polars
import pytest
from conftest import ROOT, looker_events
from expected import comparable, difference


def assert_same(read, tables):
    differences = [f"{table}: {row}" for table, rows in tables.items() for row in difference(read(table), rows)]
    assert not differences, "\n".join(differences)


@pytest.fixture(scope="module")
def parquet_folder(archive, tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    looker_events("tables", archive.folder, "--show-secrets", "-o", folder)
    return folder


@pytest.fixture(scope="module")
def duck(archive):
    duck = engines.DuckDb()
    duck.define(looker_events("sql", "--dialect", "duckdb", archive.folder), archive.lines)
    return duck


@pytest.mark.parametrize("new_engine", [engines.DuckDb, engines.Spark])
def test_parquet(new_engine, archive, parquet_folder):
    engine = new_engine()
    with engine.in_bulk():
        assert_same(lambda table: engine.parquet(parquet_folder / f"{table}.parquet"), archive.tables)


def test_parquet_in_polars(archive, parquet_folder):
    assert {path.stem for path in parquet_folder.iterdir()} == set(archive.tables)
    assert_same(lambda table: polars.read_parquet(parquet_folder / f"{table}.parquet").to_dicts(), archive.tables)


def test_an_older_polars_reads_every_table(archive, parquet_folder):
    script = (
        "import json, pathlib, sys; sys.path.insert(0, sys.prefix + '/older'); import polars;"
        "assert polars.__version__.startswith('1.');"
        "print(json.dumps({it.stem: len(polars.read_parquet(it)) for it in pathlib.Path(sys.argv[1]).iterdir()}))"
    )
    counts = json.loads(subprocess.check_output([sys.executable, "-c", script, parquet_folder]))
    assert counts == {table: len(rows) for table, rows in archive.tables.items()}


def test_views(engine, archive):
    with engine.in_bulk():
        engine.define(looker_events("sql", "--dialect", engine.dialect, archive.folder), archive.lines)
        assert_same(engine.table, {table: rows for table, rows in archive.tables.items() if table != "events"})
    # `events` shows lines as stored. This release may read a line from another release differently.
    found = comparable(engine.table("events"))
    unchanged = [expected.row(line, None) for line in archive.lines if line in archive.events]
    assert len(found) == len(archive.lines) < len(unchanged) + 20
    assert set(comparable(unchanged)) - set(found) == set()


def test_views_read_an_alias_as_its_value(engine: Any, tmp_path: Path) -> None:
    extra = [{"name": "status", "value": "completed"}]
    lines = [
        {"id": 1, "name": "run_query", "attributes": {"status": "complete"}},
        {"id": 2, "name": "run_query", "attributes": {"status": "complete"}, "extra": extra},
    ]
    (tmp_path / "old.jsonl.gz").write_bytes(gzip.compress("".join(json.dumps(it) + "\n" for it in lines).encode()))
    engine = type(engine)()
    engine.define(looker_events("sql", "--dialect", engine.dialect, tmp_path, "--name", "run_query"), lines)
    assert [(row["status"], row["event_extra"]) for row in engine.table("run_query")] == [("completed", [])] * 2


def test_duckdb_reads_a_large_event(tmp_path: Path) -> None:
    line = {
        "id": 1,
        "name": "login",
        "attributes": {},
        "extra": [{"name": it, "value": "x" * 14_000_000} for it in "abc"],
    }
    (tmp_path / "large.jsonl.gz").write_bytes(gzip.compress(json.dumps(line).encode() + b"\n", 1))
    duck = engines.DuckDb()
    duck.define(looker_events("sql", "--dialect", "duckdb", tmp_path, "--name", "login"), [])
    assert duck.query("SELECT len(event_extra) AS entries FROM login") == [{"entries": 3}]


def test_the_names_are_compressed_and_described(tmp_path: Path) -> None:
    archive = shutil.copytree(ROOT / "tests/fixtures/archive-1", tmp_path / "archive")
    name = {"type": "UserId", "id": "7", "field": "user.email", "name": "ana@example.com"}
    (archive / ".names").write_text(json.dumps(name) + "\n")
    looker_events("tables", archive, "-o", tmp_path)
    names = tmp_path / "names.parquet"
    found = engines.DuckDb().query(f"SELECT DISTINCT compression FROM parquet_metadata('{names}')")
    assert found == [{"compression": "SNAPPY"}]
    described = set(polars.read_parquet_metadata(names))
    assert {f"looker_events.table.doc.{column}" for column in polars.read_parquet_schema(names)} <= described


def test_spark_with_its_usual_settings(archive, kinds, parquet_folder):
    """Uses only the event types with the most unusual values: those that another release stored."""
    unusual = {line["name"] for line in archive.lines if line not in archive.events}
    chosen = {kind["name"]: kind["table"] for kind in kinds if kind["name"] in unusual}
    tables = {table: archive.tables[table] for table in chosen.values()}
    assert tables
    spark = engines.Spark()
    spark.define(looker_events("sql", "--dialect", "spark", archive.folder, "--name", ",".join(chosen)), archive.lines)
    assert_same(spark.table, tables)
    assert_same(lambda table: spark.parquet(parquet_folder / f"{table}.parquet"), tables)


def test_views_and_files_have_the_same_types(duck, archive, parquet_folder):
    for table in archive.tables:
        described = (duck.query(f"DESCRIBE {it}") for it in (f'"{table}"', f"'{parquet_folder / table}.parquet'"))
        view, file = ([(it["column_name"], it["column_type"]) for it in columns] for columns in described)
        assert [(name, "VARCHAR" if ty == "JSON" else ty) for name, ty in view] == file, table


def test_docs_reach_the_engine(duck, kinds, parquet_folder):
    comments = {it["view_name"]: it["comment"] for it in duck.query("FROM duckdb_views()")}
    for kind in kinds:
        assert comments[kind["table"]] == kind["trigger"]
        metadata = polars.read_parquet_metadata(parquet_folder / f"{kind['table']}.parquet")
        assert metadata["looker_events.table.doc"] == kind["trigger"]
        for attribute in kind["attributes"]:
            assert metadata[f"looker_events.table.doc.{attribute['column']}"] == attribute["doc"]


def test_spark_reads_the_files_in_parallel(archive):
    spark = engines.Spark()
    spark.define(looker_events("sql", "--dialect", "spark", archive.folder, "--name", "login"), archive.lines)
    assert spark.session.table("login").rdd.getNumPartitions() > 1


def test_csv_has_a_row_for_each_event(archive, tmp_path):
    looker_events("tables", archive.folder, "--show-secrets", "-o", tmp_path, "--to", "csv")
    for table, rows in archive.tables.items():
        with (tmp_path / f"{table}.csv").open(newline="", encoding="utf-8") as file:
            found = list(csv.DictReader(file, strict=True))
        assert [list(row) for row in found] == [list(row) for row in rows]
        assert [row["event_id"] for row in found] == [str(row["event_id"] or "") for row in rows]
