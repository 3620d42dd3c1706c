"""Runs the code and queries in docs/warehouse.md on the sample archive. The expected answers come from its CSV."""

import gzip
import json
import re
import shutil
import subprocess

import engines
import pytest
from conftest import ROOT, looker_events, parse_json_lines

ARCHIVE = ROOT / "tests/fixtures/archive-1"
ANSWERS = [
    [("198.51.100.23", 4, 3), ("203.0.113.31", 1, 1)],
    [(5014, 12, "198.51.100.23", 4), (5004, 31, "203.0.113.31", 1)],
    [("shop", 3, 1.25)],
    [
        (31, ["explore"], "add_group_user", 3),
        (12, ["see_users", "sudo"], "user_roles_updated", 3),
        (44, ["access_data"], None, None),
    ],
    [(5017, 7, 12, "csv")],
]


def blocks(language):
    page = (ROOT / "docs/warehouse.md").read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


def test_questions(engine):
    lines = parse_json_lines("".join(gzip.decompress(path.read_bytes()).decode() for path in ARCHIVE.iterdir()))
    names = "login,login_failure,run_query,export_query,user_permission_elevation,delete_space"
    engine.define(looker_events("sql", "--dialect", engine.dialect, ARCHIVE, "--name", names), lines)
    assert [[tuple(row.values()) for row in engine.query(query)] for query in blocks("sql")] == ANSWERS
    assert engine.table("delete_space") == []


def test_downloads_leave_out_near_misses(engine, tmp_path):
    events = [
        ("run_query", {"history_id": 1, "model": "shop"}),
        ("run_query", {"history_id": 1, "model": "shop"}),
        ("run_query", {"history_id": 2, "model": "finance"}),
        ("run_query", {"model": "shop"}),
        ("export_query", {"history_id": 1, "export_format": "xlsx"}),
        ("export_query", {"history_id": 1}),
        # Not a download, another model, a query that is not in the archive, and no ID to join on.
        ("export_query", {"history_id": 1, "export_format": "json_fe"}),
        ("export_query", {"history_id": 2, "export_format": "csv"}),
        ("export_query", {"history_id": 3, "export_format": "csv"}),
        ("export_query", {"export_format": "csv"}),
    ]
    lines = [
        {"id": number, "name": name, "user_id": 100 + number, "attributes": attributes}
        for number, (name, attributes) in enumerate(events, 1)
    ]
    file = tmp_path / "events.jsonl"
    file.write_text("".join(json.dumps(line) + "\n" for line in lines))
    engine.define(looker_events("sql", "--dialect", engine.dialect, file, "--name", "run_query,export_query"), lines)
    (query,) = (query for query in blocks("sql") if "export_query" in query)
    assert [tuple(row.values()) for row in engine.query(query)] == [(5, 105, None, "xlsx"), (6, 106, None, None)]


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_code(tmp_path, monkeypatch):
    spark = engines.Spark()
    shutil.copytree(ARCHIVE, tmp_path / "archive")
    names = [("12", "ben@example.com"), ("7", "old@example.com"), ("7", "ana@example.com")]
    lines = (json.dumps({"type": "UserId", "id": id, "field": "user.email", "name": name}) for id, name in names)
    (tmp_path / "archive/.names").write_text("\n".join(lines) + "\n")
    monkeypatch.chdir(tmp_path)
    for commands in blocks("sh"):
        # No pull has reached the present in the sample, so a period that runs up to now is incomplete.
        assert subprocess.run(["bash", "-ec", commands], check=False).returncode == int("--since" in commands)
    failures = [row[:2] for row in ANSWERS[0]]
    sign_ins = [("3", 1), ("31", 1), ("ana@example.com", 1), ("ben@example.com", 1)]
    for code, answer in zip(blocks("python"), [failures, sign_ins, failures, failures, failures], strict=True):
        variables = {}
        with spark.in_bulk():
            exec(code, variables)
        assert [tuple(row) for row in variables["answer"]] == answer


@pytest.mark.parametrize("new_engine", [engines.DuckDb, engines.Spark])
def test_views_of_an_empty_archive_see_a_later_pull(new_engine, tmp_path):
    engine = new_engine()
    engine.define(looker_events("sql", "--dialect", engine.dialect, tmp_path, "--name", "login"), [])
    assert engine.table("login") == []
    shutil.copytree(ARCHIVE, tmp_path, dirs_exist_ok=True)
    if engine.dialect == "spark":
        engine.query("REFRESH TABLE _archive")
    assert len(engine.table("login")) == 4
