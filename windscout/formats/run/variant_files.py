"""The files of a run's variants: their table, and each one's layout and cables."""

from typing import Any

from windscout.assessment.result import RunResult
from windscout.assessment.sections.cables import describe_cables
from windscout.formats.run.exports.cables_table import cables_csv
from windscout.formats.run.exports.layout_files import layout_csv
from windscout.formats.run.records import dump_section, turbine_rows
from windscout.formats.run.results import placed_rows
from windscout.formats.run.variants import cables_name, variants_csv


def variant_files(result: RunResult, rows: list[dict[str, Any]]) -> dict[str, str]:
    """Return each file's text by its name from the run's folder. `rows` are `variants` of the record."""
    files = {}
    for variant, row in zip(result.variants, rows, strict=True):
        files[row["file"]] = layout_csv(result.farm, turbine_rows(variant, placed_rows(variant.layout)))
        if variant.network and (cables := dump_section(describe_cables(variant))):
            files[cables_name(row["file"])] = cables_csv(variant.network.cabling, cables["links"])
    return files | {"variants.csv": variants_csv(rows)} if rows else {}
