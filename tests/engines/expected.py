"""The expected contents of the tables, derived from stored JSON by the rules in docs/warehouse.md."""

import json
import re
from collections import Counter
from datetime import UTC, datetime

MASK = "[redacted]"
COMMON = {
    "id": ("count", "event.id"),
    "name": ("text", None),
    "category": ("text", "event.category"),
    "created": ("timestamp", "event.created_time"),
    "user_id": ("count", "event.user_id"),
    "sudo_user_id": ("count", "event.sudo_user_id"),
    "is_looker_employee": ("bool", "event.is_looker_employee"),
    "is_admin": ("bool", "event.is_admin"),
    "is_api_call": ("bool", "event.is_api_call"),
}


def cell(value, type_name):
    """Returns the value as its column holds it, and whether that is exact."""
    if isinstance(value, list):
        items = [cell(item, type_name.removeprefix("list<").removesuffix(">")) for item in value]
        if any(item is None for item, _ in items):
            return None, False
        return [item for item, _ in items], all(is_exact for _, is_exact in items)
    if value is None:
        return None, True
    if type_name in ("number", "seconds", "milliseconds"):
        return float(value), True
    if value == MASK or (isinstance(value, int) and value >= 2**63):
        return None, False
    if type_name == "timestamp":
        if value < "0001":
            return None, False
        truncated = re.sub(r"(\.\d{6})\d+", r"\1", value)
        return datetime.fromisoformat(truncated), truncated == value
    return value, True


def row(event, kind):
    """The row of an event in the table of `kind`, or in `events`."""
    cells, extra = {}, list(event.get("extra", []))

    def place(column, name, value, type_name):
        cells[column], is_exact = cell(value, type_name)
        if not is_exact:
            extra.append({"name": name, "value": value if isinstance(value, str) else json.dumps(value)})

    for key, (type_name, field) in COMMON.items():
        place(f"event_{key}", field, event[key], type_name)
    if kind is None:
        context = event.get("context", [])
        return cells | {"event_attributes": event["attributes"], "event_extra": extra, "event_context": context}
    for attribute in kind["attributes"]:
        place(attribute["column"], attribute["name"], event["attributes"].get(attribute["name"]), attribute["type"])
    return cells | {"event_extra": extra}


def tables(events, kinds):
    exact = {kind["name"]: kind for kind in kinds}
    templates = [kind for kind in kinds if "#{" in kind["name"]]
    rows = {"events": [row(event, None) for event in events]} | {kind["table"]: [] for kind in kinds}
    for event in events:
        fits = (kind for kind in templates if re.fullmatch(re.sub(r"#\{\w+}", ".+", kind["name"]), event["name"]))
        if kind := exact.get(event["name"]) or next(fits, None):
            rows[kind["table"]].append(row(event, kind))
    return rows


def difference(found, wanted):
    """The rows that only one side has."""
    found, wanted = Counter(comparable(found)), Counter(comparable(wanted))
    return [f"found {row}" for row in found - wanted] + [f"wanted {row}" for row in wanted - found]


def comparable(rows):
    """Converts rows to text, so that 1, 1.0 and true differ. Ignores the order of rows and of `event_extra`."""

    def normalized_json(text):
        # Engines differ in the spaces that they put into JSON.
        return repr(json.loads(text)) if re.fullmatch(r'\[[-\d"].*]|\{".*}', text) else text

    def plain(column, value):
        if isinstance(value, datetime):
            return ("instant", value.astimezone(UTC).isoformat())
        if column == "event_extra":
            return sorted((entry["name"], normalized_json(entry["value"])) for entry in value)
        if column == "event_attributes":
            return sorted((json.loads(value) if isinstance(value, str) else value).items())
        return [plain(None, item) for item in value] if isinstance(value, list) else value

    return sorted(repr([(column, plain(column, value)) for column, value in row.items()]) for row in rows)
