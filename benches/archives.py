"""Makes large synthetic archives out of one day's events."""

import gzip
import json
import os
import subprocess
import threading
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import islice
from pathlib import Path

PER_DAY = 50_000
FIRST_DAY = datetime(2025, 1, 1)
# Only the first day has an event of this name.
RARE_NAME = "delete_role"


def write_day(templates: list[str], folder: Path, day: int) -> None:
    lines = []
    for index, template in enumerate(templates):
        created = FIRST_DAY + timedelta(days=day, seconds=index * 86_400 // PER_DAY)
        lines.append(template.replace('"ID"', str(day * PER_DAY + index + 1)).replace("TIME", created.isoformat()))
    if day == 0:
        rare = json.loads(lines[0]) | {"name": RARE_NAME, "attributes": {"role_id": 1}}
        lines[0] = json.dumps(rare, separators=(",", ":")) + "\n"
    start = day * PER_DAY + 1 if day else 0
    (folder / f"events-{start:020}.jsonl.gz").write_bytes(gzip.compress("".join(lines).encode(), 3))


def write(stored: Path, folder: Path, days: int) -> None:
    """As release 0.2 leaves it. Each day has the first events of `stored`, under new IDs and times."""
    with stored.open(encoding="utf-8") as lines:
        events = [json.loads(line) | {"id": "ID", "created": "TIMEZ"} for line in islice(lines, PER_DAY)]
    templates = [json.dumps(event, ensure_ascii=False, separators=(",", ":")) + "\n" for event in events]
    folder.mkdir()
    with ProcessPoolExecutor() as pool:
        list(pool.map(partial(write_day, templates, folder), range(days)))


def add_names(folder: Path, users: int) -> None:
    with (folder / ".names").open("w", encoding="utf-8") as names:
        for user in range(1, users + 1):
            for field, name in (("user.email", f"user{user}@example.com"), ("user.name", f"User {user}")):
                names.write(json.dumps({"field": field, "id": str(user), "name": name, "type": "UserId"}) + "\n")


def add_manifest(folder: Path, command: str) -> None:
    """Pulls from a Looker that has only the archive's last event, which lists the files and adds nothing."""
    last = json.loads(gzip.decompress(max(folder.glob("*.gz")).read_bytes()).splitlines()[-1])
    row = {f"event.{key}": value for key, value in last.items()} | {"event.created_time": last["created"]}

    class Looker(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            request = self.rfile.read(int(self.headers["Content-Length"]))
            reply: object = {"access_token": "token"}
            if not self.path.endswith("login"):
                query = json.loads(request)
                reply = [{field: row.get(field) for field in query["fields"]}] if query["view"] == "event" else []
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(reply).encode())

        def log_message(self, format: str, *args: object) -> None:
            pass

    with HTTPServer(("127.0.0.1", 0), Looker) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        settings = {"BASE_URL": f"http://127.0.0.1:{server.server_port}", "CLIENT_ID": "id", "CLIENT_SECRET": "secret"}
        variables = os.environ | {f"LOOKERSDK_{key}": value for key, value in settings.items()}
        subprocess.run([command, "pull", "--no-names", folder], env=variables, stdout=subprocess.DEVNULL, check=True)
        server.shutdown()
