"""The code and the queries in docs/warehouse.md, on the archive of the sample. The answers are read off its CSV."""

import gzip
import re
import shutil
import subprocess

import engines
import pytest
from conftest import ROOT, looker_events, parsed

ARCHIVE = ROOT / "tests/fixtures/archive-1"
ANSWERS = [
    [("198.51.100.23", 4, 3), ("203.0.113.31", 1, 1)],
    [("shop", 3, 1.25)],
    [
        (31, ["explore"], "add_group_user", 3),
        (12, ["see_users", "sudo"], "user_roles_updated", 3),
        (44, ["access_data"], None, None),
    ],
]


def blocks(language):
    page = (ROOT / "docs/warehouse.md").read_text("utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


def test_questions(engine):
    lines = parsed("".join(gzip.decompress(path.read_bytes()).decode() for path in ARCHIVE.iterdir()))
    names = "login_failure,run_query,user_permission_elevation,delete_space"
    engine.define(looker_events("sql", "--dialect", engine.dialect, ARCHIVE, "--name", names), lines)
    assert [[tuple(row.values()) for row in engine.query(query)] for query in blocks("sql")] == ANSWERS
    assert engine.table("delete_space") == []


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_code(tmp_path, monkeypatch):
    engines.Spark()
    shutil.copytree(ARCHIVE, tmp_path / "archive")
    monkeypatch.chdir(tmp_path)
    for commands in blocks("sh"):
        subprocess.run(["bash", "-ec", commands], check=True)
    assert len(blocks("python")) == 3
    for code in blocks("python"):
        variables = {}
        exec(code, variables)
        assert [tuple(row) for row in variables["answer"]] == [row[:2] for row in ANSWERS[0]]
