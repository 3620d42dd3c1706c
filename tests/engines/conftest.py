import gzip
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

import engines
import expected
import pytest

ROOT = Path(__file__).parents[2]


def looker_events(*arguments):
    return subprocess.run(["looker-events", *map(str, arguments)], stdout=subprocess.PIPE, check=True).stdout.decode()


def parse_json_lines(text):
    return [json.loads(line) for line in text.split("\n") if line]


@dataclass
class Archive:
    folder: Path
    # `lines` is the JSON as stored, and `events` is the same data as this release reads it.
    lines: list
    events: list
    tables: dict


@pytest.fixture(scope="session")
def kinds():
    return json.loads(looker_events("explain", "--format", "json"))


@pytest.fixture(scope="session")
def archive(kinds, tmp_path_factory):
    folder = tmp_path_factory.mktemp("engines") / "it's [an] *archive?; {a,b} ${c} name=x é"
    (folder / "deeper").mkdir(parents=True)
    examples = [kind["example"] | {"id": number} for number, kind in enumerate(kinds, 10_000)]
    texts = {
        "examples": "".join(json.dumps(example) + "\n" for example in examples),
        "format-1": (ROOT / "tests/fixtures/format-1.jsonl").read_text("utf-8"),
        "deeper/other-releases": (ROOT / "tests/fixtures/other-releases.jsonl").read_text("utf-8"),
    }
    for name, text in texts.items():
        (folder / f"{name}.jsonl.gz").write_bytes(gzip.compress(text.encode()))
    for name in (".lock", "._examples.jsonl.gz"):
        (folder / name).write_text("no event")
    events = parse_json_lines(looker_events("convert", folder))
    return Archive(folder, parse_json_lines("".join(texts.values())), events, expected.tables(events, kinds))


@pytest.fixture(scope="session", params=[engines.DuckDb, engines.Spark, engines.ZetaSql])
def engine(request):
    return request.param()
