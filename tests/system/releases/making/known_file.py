"""Writes known.json with a line for each row, which keeps it short and fit to search."""

import json


def as_text(value, indent=""):
    line = json.dumps(value)
    if len(line) <= 100 or not isinstance(value, dict | list):
        return line
    inner = indent + "  "
    if isinstance(value, list):
        return "[\n" + ",\n".join(inner + json.dumps(row) for row in value) + f"\n{indent}]"
    fields = (f"{inner}{json.dumps(name)}: {as_text(item, inner)}" for name, item in value.items())
    return "{\n" + ",\n".join(fields) + f"\n{indent}}}"
