"""The runs of a layout study as a record, and the record as tables and notes."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from statistics import median
from typing import Any

from windscout.studies.layouts import variations
from windscout.studies.layouts.published import BINS, LABELS, Study
from windscout.studies.layouts.runs import Run
from windscout.studies.report import Table

Record = dict[str, Any]
_GAINS = ("gain_percent", "fine_gain_percent")
_CONVENTIONS = (
    "Energy is FLORIS's. The rose and the grid are a calibrated stand-in for the paper's, which it does not "
    "print; compare gains, not MWh.",
    "Cost is in GCH runs of one wind condition, a Jensen run counting 0.33, and holds every wake run of the "
    "search. The plain count is the paper's convention, steps × samples × bins, which leaves out Jensen on "
    "the high-fidelity samples, the run at the mean and the judging of layouts.",
)


def median_run(runs: Sequence[Run]) -> Run:
    """Return the run of median gain: of two in the middle the worse, so that it is one real layout."""
    return sorted(runs, key=lambda run: run.gain_percent)[(len(runs) - 1) // 2]


def record_of(study: Study, runs: Mapping[str, Sequence[Run]], initial_fine_mwh: float) -> Record:
    rows = {name: _row(study, seeds, initial_fine_mwh) for name, seeds in runs.items()}
    missed = [m for m in LABELS if _median(rows[f"{m}-published"]) < study.paper[m].gain_percent]
    first = next(iter(runs.values()))
    multi, single = (rows[name] for name in ("mf-scout-tuned", "scout-tuned"))
    return {
        "name": first[0].record["name"],
        "seeds": len(first),
        "initial_aep_mwh": first[0].record["initial_aep_mwh"],
        "fine_initial_aep_mwh": initial_fine_mwh,
        "methods": {method: rows[f"{method}-{'tuned' if missed else 'published'}"] for method in LABELS},
        "rows": rows,
        "paper": {method: asdict(figures) for method, figures in study.paper.items()},
        "missed_as_published": missed,
        "multi_fidelity_lead_points": _median(multi) - _median(single),
        "versions": first[0].record["versions"],
    }


def _median(row: Record) -> float:
    return float(row["medians"]["gain_percent"])


def _row(study: Study, runs: Sequence[Run], initial_fine_mwh: float) -> Record:
    def figures(run: Run) -> Record:
        per_step = run.row.cost_per_step
        return {
            "seed": run.seed,
            "gain_percent": run.gain_percent,
            "fine_gain_percent": 100 * (run.fine_aep_mwh / initial_fine_mwh - 1),
            "aep_mwh": run.record["aep_mwh"],
            "steps": run.steps,
            "cost": run.cost,
            "paper_convention_cost": None if per_step is None else round(run.steps * per_step),
            "legal": run.record["legal"],
        }

    middle, each = median_run(runs), [figures(run) for run in runs]
    row: Record = {"label": middle.row.label, "method": middle.row.method, "settings": middle.row.kind}
    row |= figures(middle) | {"legal": all(run["legal"] for run in each)}
    if middle.row.kind == "latin":
        key = "repaired_gain_percent"
        row |= {"start_gains_percent": [step[key] for step in middle.history if key in step]}
    return row | {
        "layout": middle.xy_m.tolist(),
        "medians": {key: median(run[key] for run in each) for key in (*_GAINS, "steps", "cost")},
        "ranges": {key: [end(run[key] for run in each) for end in (min, max)] for key in (*_GAINS, "cost")},
        "runs": each,
        "options": dict(middle.row.options),
        "command": study.command(middle.row),
    }


def tables(record: Record) -> tuple[Table, ...]:
    gains, costs = [], []
    for row in record["rows"].values():
        paper = record["paper"][row["method"]] if row["settings"] in ("published", "tuned") else {}
        coarse, fine = (_gain(row, key) for key in _GAINS)
        published = f"{paper['gain_percent']:.2f}" if paper else "–"
        gains.append((row["label"], coarse, published, fine, "yes" if row["legal"] else "no"))
        steps = row["steps"], paper.get("steps")
        cost = row["cost"], row["paper_convention_cost"], paper.get("cost")
        costs.append((row["label"], *("–" if count is None else f"{count:,}" for count in steps + cost)))
    gains_title, costs_title = f"{record['name']}: gain over the grid in percent", "Steps and cost"
    if record["seeds"] > 1:
        gains_title += f", median and range of {record['seeds']} seeds"
        costs_title += " of the median run"
    results = (
        Table(gains_title, ("", f"{BINS} bins", "Paper", "1° rose", "Legal"), tuple(gains)),
        Table(costs_title, ("", "Steps", "Paper", "Cost", "Plain count", "Paper"), tuple(costs)),
    )
    if not record["variations"]:
        return results
    return *results, variations.table(record["variations"], record["paper"]["mf-scout"]["gain_percent"])


def _gain(row: Record, key: str) -> str:
    low, high = row["ranges"][key]
    middle = f"{row['medians'][key]:z.2f}"
    return middle if low == high else f"{middle} [{low:z.2f},{high:z.2f}]"


def notes(record: Record) -> tuple[str, ...]:
    missed = " and ".join(LABELS[method] for method in record["missed_as_published"])
    reach = "With the published settings, every method reaches the paper's gain."
    if missed:
        reach = f"With the published settings, the paper's gain is not reached by {missed}."
    starts = ", ".join(f"{gain:z.2f}" for gain in record["rows"]["slsqp-latin"]["start_gains_percent"])
    latin = f"From the Latin-hypercube starts SLSQP gains {starts}%; its row keeps the best, or the grid."
    return (reach, _verdict(record), latin, *_CONVENTIONS)


def _verdict(record: Record) -> str:
    multi, single = (record["rows"][name] for name in ("mf-scout-tuned", "scout-tuned"))
    outcome = "reaches" if record["multi_fidelity_lead_points"] >= 0 else "does not reach"
    (low, high), (other_low, other_high) = (row["ranges"]["gain_percent"] for row in (multi, single))
    doubt = ""
    if record["seeds"] == 1:
        doubt = " One seed cannot tell the two apart; try --seeds 5."
    elif low <= other_high and other_low <= high:
        doubt = " Their ranges over the seeds overlap."
    return (
        f"At half the cost, tuned MF-SCOUT-Nd {outcome} the gain of tuned SCOUT-Nd: "
        f"{_median(multi):.2f}% against {_median(single):.2f}%.{doubt} "
        f"At that cost SCOUT-Nd gains {_median(record['rows']['scout-half']):.2f}%."
    )
