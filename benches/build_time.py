"""Times building this crate against the same structs with serde derives: python benches/build_time.py"""

import json
import os
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
ROUNDS = 3
RUST_TYPES = {"bool": "bool", "integer": "i64", "count": "u64", "ip": "std::net::IpAddr"} | dict.fromkeys(
    ["number", "seconds", "milliseconds"], "f64"
)
READ_AND_WRITE = """
pub fn copy(line: &str) -> serde_json::Result<String> {
    serde_json::to_string(&serde_json::from_str::<Event>(line)?)
}
"""


def rust_type(name: str) -> str:
    """IDs, enums and times are plain strings here, which flatters the derived structs."""
    return f"Vec<{rust_type(name[5:-1])}>" if name.startswith("list<") else RUST_TYPES.get(name, "String")


def derived_source(events: list[dict[str, Any]]) -> str:
    derive = "#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]"
    structs, variants = [], []
    for event in events:
        fields = "".join(f"pub r#{it['rust_name']}: Option<{rust_type(it['type'])}>," for it in event["attributes"])
        structs.append(f"{derive} pub struct {event['rust_name']} {{ {fields} }}\n")
        variants.append(f"#[serde(rename = {json.dumps(event['name'])})] {event['rust_name']}(Box<{event['rust_name']}>),\n")
    return f'{"".join(structs)}{derive} #[serde(tag = "name", content = "attributes")] pub enum Event {{ {"".join(variants)} }}'


def write_crate(directory: Path, dependency: str, source: str) -> Path:
    (directory / "src").mkdir(parents=True)
    manifest = f'[package]\nname = "{directory.name}"\nedition = "2024"\n[dependencies]\nserde_json = "1"\n{dependency}\n'
    (directory / "Cargo.toml").write_text(manifest)
    (directory / "src/lib.rs").write_text(source + READ_AND_WRITE)
    shutil.copy(ROOT / "Cargo.lock", directory)
    return directory


def cargo(directory: Path, *arguments: str) -> float:
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("CARGO_TARGET", "CARGO_INCR"))}
    start = time.perf_counter()
    subprocess.run(["cargo", *arguments, "--quiet"], cwd=directory, env=environment, check=True)
    return time.perf_counter() - start


def rebuild(directory: Path, packages: list[str], profile: str) -> float:
    cargo(directory, "clean", "--profile", profile, *(f"--package={package}" for package in packages))
    return cargo(directory, "build", "--profile", profile)


def cold_check(copy: Path) -> float:
    cargo(copy, "clean")
    return cargo(copy, "check")


def check_after_edit(copy: Path) -> float:
    with (copy / "events.yaml").open("a") as catalogue:
        catalogue.write(f"  added_{time.time_ns()}:\n    topic: settings\n    trigger: Added.\n")
    return cargo(copy, "check")


def report(work: dict[str, Callable[[], float]]) -> None:
    rounds = [{label: run() for label, run in work.items()} for _ in range(ROUNDS)]
    for label in work:
        print(f"| {label} | {statistics.median(results[label] for results in rounds):.1f} |", flush=True)


def main(scratch: Path) -> None:
    explain = ["cargo", "run", "--quiet", "--features", "cli", "--", "explain", "--format", "json"]
    events = json.loads(subprocess.run(explain, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)
    copy = shutil.copytree(ROOT, scratch / "copy", ignore=shutil.ignore_patterns("target", ".git"))
    dependency = 'looker-events = { path = "../copy", default-features = false }'
    ours = write_crate(scratch / "ours", dependency, "use looker_events::Event;")
    derived = write_crate(scratch / "derived", 'serde = { version = "1", features = ["derive"] }', derived_source(events))

    print("| Build | Median s |\n|---|--:|")
    for profile in ("dev", "release"):
        for crate in (ours, derived):
            cargo(crate, "build", "--profile", profile)
        report({
            f"This crate, {profile}": lambda: rebuild(ours, ["ours", "looker-events"], profile),
            f"Serde derives, {profile}": lambda: rebuild(derived, ["derived"], profile),
        })
    report({"Cold `cargo check`": lambda: cold_check(copy), "`cargo check` after an edit": lambda: check_after_edit(copy)})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as directory:
        main(Path(directory))
