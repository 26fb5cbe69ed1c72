"""The files of a variant that was drawn on the map: a farm file of its own, with its layout."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.formats.documents.changes import apply_changes, to_node
from windscout.formats.documents.yaml_file import Document, read_yaml
from windscout.formats.files.reading import FileSpec, Reading
from windscout.formats.files.wording import printable
from windscout.formats.project.flags import OBJECTIVE
from windscout.formats.project.keys.common import as_list
from windscout.formats.project.moved_keys import keys_text, move_keys
from windscout.formats.run.editing.farm_export import spell_exclusion, spell_out
from windscout.formats.run.results import unchecked_layout_csv

FARM_FILE, LAYOUT_FILE = "farm.yaml", "layout.csv"
_SIZING = ("turbines", "max_capacity_mw", "types", "mix_types")


@dataclass(frozen=True)
class Original:
    """A farm, with its file's keys as they were when it was read."""

    farm: Farm
    document: Document | None  # None for a windIO system

    @classmethod
    def of(cls, farm: Farm) -> Self:
        assert farm.origin.path is not None
        document = read_yaml(FileSpec(farm.origin.path), Reading(), includes=True)
        assert isinstance(document.root.value, dict)
        if "wind_farm" in map(str.lower, document.root.value):
            return cls(farm, None)
        changes = to_node(
            {"objective": farm.origin.flags[OBJECTIVE]} if OBJECTIVE in farm.origin.flags else {}
        )
        return cls(farm, Document(document.path, apply_changes(document.root, changes)))

    def variant_files(self, name: str, edited: Farm, layout: Layout, folder: Path) -> dict[str, str]:
        """Return the texts for `folder`, by name. `edited` is this farm with pins and drawn exclusions."""
        files: dict[str, str]
        if self.document:
            keys, files = move_keys(self.document, folder), {}
        else:
            keys, files = spell_out(self.farm, folder)
        keys = {"name": f"{self.farm.name}: {name}"} | {key: keys[key] for key in keys if key != "name"}
        drawn = [each for each in edited.site.exclusions if each not in self.farm.site.exclusions]
        if drawn:
            keys["site"]["exclusions"] = as_list(keys["site"].get("exclusions", [])) + [
                spell_exclusion(each, edited.site, f"drawn-{number}.csv", files)
                for number, each in enumerate(drawn, 1)
            ]
        remarks = [
            f"A variant of {printable(Path(self.farm.origin.path or '').name)}, from `windscout edit`."
        ]
        remarks += _settle_layout(keys, edited, layout)
        files[LAYOUT_FILE] = unchecked_layout_csv(self.farm, layout)
        return files | {FARM_FILE: "".join(f"# {remark}\n" for remark in remarks) + keys_text(keys)}


def _settle_layout(keys: dict[str, Any], edited: Farm, layout: Layout) -> list[str]:
    """Name the variant's layout and pins, remove the keys that it contradicts, and return remarks."""
    section, placement = keys.setdefault("layout", {}), edited.placement
    section["initial"] = LAYOUT_FILE
    section["pinned"] = [name for name in layout.names if name in placement.pinned]
    if not section["pinned"]:
        del section["pinned"]
    remarks = []

    def leave_out(parent: str, key: str, why: str) -> None:
        if key in keys.get(parent, {}):
            del keys[parent][key]
            remarks.append(f"The original's {parent}.{key} was left out, since {why}.")

    for key in _SIZING:
        leave_out("layout", key, "the layout settles the number and the types")
    if placement.staying.issuperset(layout.names):
        leave_out("layout", "pattern", "no turbine may move")
    if not (edited.site.cabling and edited.site.cabling.network):
        leave_out("cables", "network", "it does not fit this layout")
    if "max_move" in section:
        remarks.append("layout.max_move now counts from this variant's places.")
    return remarks
