"""Runs the commands in Markdown pages as they are written: documented.py COPY_OF_THE_PROJECT PAGE...

A line of a `sh` block must succeed. In a `console` block, it must also print the lines below it.
"""

import os
import re
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

# The README says to leave this one running.
SERVER = "cargo run --example stand_in"


@dataclass
class Command:
    line: str
    output: str | None = None


def commands(page: str) -> Iterator[Command]:
    for language, block in re.findall(r"^```(sh|console)\n(.*?)^```", page, re.DOTALL | re.MULTILINE):
        if language == "sh":
            yield from map(Command, block.splitlines())
        else:
            for session in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
                yield Command(*session.split("\n", 1))


def serve(project: Path, cleanup: ExitStack) -> None:
    server = subprocess.Popen(["bash", "-c", SERVER], cwd=project, stdout=subprocess.PIPE, start_new_session=True)
    cleanup.callback(os.killpg, server.pid, signal.SIGTERM)
    greeting = b"".join(server.stdout.readline() for _ in range(2)) if server.stdout else b""
    # With another port, the commands would talk to whatever has taken the usual one.
    if b"--config examples/looker.ini" not in greeting:
        sys.exit(f"the stand-in did not start on its usual port: {greeting!r}")


def run(command: Command, project: Path) -> None:
    result = subprocess.run(["bash", "-c", command.line], cwd=project, stdout=subprocess.PIPE, text=True, check=True)
    if command.output not in (None, result.stdout):
        sys.exit(f"the page shows:\n{command.output}but the command printed:\n{result.stdout}")


def main(project: Path, pages: list[str]) -> None:
    for name in [name for name in os.environ if name.startswith("LOOKERSDK_")]:
        del os.environ[name]
    run_by_ci = [line.strip() for line in (project / ".ci/run").read_text("utf-8").splitlines()]
    with ExitStack() as cleanup:
        for page in pages:
            for command in commands((project / page).read_text("utf-8")):
                print(f"{page}: {command.line}", flush=True)
                if command.line == SERVER:
                    serve(project, cleanup)
                elif command.line not in run_by_ci:
                    run(command, project)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
