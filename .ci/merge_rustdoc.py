"""Merges the rustdoc JSON of a workspace's crates into one crate that has each of them as a module.

cargo-semver-checks cannot follow a re-export into another crate, so it would call an item that has moved removed, and
would no longer compare its methods. In the merged crate every re-export leads to the item itself.

Usage: merge_rustdoc.py CRATE.json... > merged.json
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

FORMAT_VERSION = 57
# The keys under which that version holds an id or a list of ids.
ID_KEYS = {"id", "items", "fields", "variants", "impls", "implementations", "tuple"}
ROOT = 0


def renumber(value: Any, new_id: Callable[[int], int], key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: renumber(inner, new_id, name) for name, inner in value.items()}
    if isinstance(value, list):
        return [renumber(inner, new_id, key) for inner in value]
    return new_id(value) if key in ID_KEYS and isinstance(value, int) else value


class Workspace:
    def __init__(self, crates: list[Any]) -> None:
        self.crates = {crate["index"][str(crate["root"])]["name"]: crate for crate in crates}
        self.ids: dict[tuple[str, int], int] = {}
        self.definitions = {
            (summary["kind"], *summary["path"]): (name, int(old))
            for name, crate in self.crates.items()
            for old, summary in crate["paths"].items()
            if summary["crate_id"] == 0
        }

    def definition(self, name: str, old: int) -> tuple[str, int]:
        """The crate of the workspace that defines what crate `name` calls `old`, and its id there."""
        summary = self.crates[name]["paths"].get(str(old))
        if summary is None or summary["crate_id"] == 0:
            return name, old
        return self.definitions.get((summary["kind"], *summary["path"]), (name, old))

    def add(self, name: str, merged: Any) -> None:
        crate = self.crates[name]
        if crate["format_version"] != FORMAT_VERSION:
            sys.exit(f"{name} has rustdoc format {crate['format_version']}: compare ID_KEYS with that format")

        def new_id(old: int) -> int:
            return self.ids.setdefault(self.definition(name, old), len(self.ids) + 1)

        crate_ids = {0: 0}
        for old, external in crate["external_crates"].items():
            crate_ids[int(old)] = len(merged["external_crates"]) + 1
            merged["external_crates"][crate_ids[int(old)]] = external
        for table in ("index", "paths"):
            for old, entry in crate[table].items():
                if self.definition(name, int(old))[0] == name:
                    copy = renumber(entry, new_id) | {"crate_id": crate_ids[entry["crate_id"]]}
                    merged[table][new_id(int(old))] = copy
        merged["index"][new_id(crate["root"])]["inner"]["module"]["is_crate"] = False
        merged["index"][ROOT]["inner"]["module"]["items"].append(new_id(crate["root"]))

    def merge(self) -> Any:
        first = next(iter(self.crates.values()))
        module = {"is_crate": True, "items": [], "is_stripped": False}
        root = first["index"][str(first["root"])] | {"id": ROOT, "name": "workspace", "inner": {"module": module}}
        summary = {"crate_id": 0, "path": ["workspace"], "kind": "module"}
        merged = first | {"root": ROOT, "index": {ROOT: root}, "paths": {ROOT: summary}, "external_crates": {}}
        for name in self.crates:
            self.add(name, merged)
        for item in merged["index"].values():
            item["links"] = {}
            # An item that is hidden from the docs must keep working too, so it is compared like any other.
            item["attrs"] = [attribute for attribute in item["attrs"] if attribute != {"other": "#[doc(hidden)]"}]
        return merged


if __name__ == "__main__":
    print(json.dumps(Workspace([json.loads(Path(path).read_bytes()) for path in sys.argv[1:]]).merge()))
