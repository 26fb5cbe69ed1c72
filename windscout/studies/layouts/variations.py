"""Published MF-SCOUT-Nd, with what the paper leaves open varied one thing at a time."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import Any

from windscout.formats.run.records import record_of
from windscout.studies.layouts.published import BINS, Row, Study
from windscout.studies.layouts.runs import optimize_row
from windscout.studies.report import Table

_ROOM = 3  # times the row's evaluations, so that the steps end each run


def rows(study: Study) -> dict[str, Row]:
    """Return the variations by their labels. Each departs from the first, the defaults of `paper: true`."""
    if not study.is_varied:
        return {}
    published = next(row for row in study.rows if row.name == "mf-scout-published")
    options = {name: value for name, value in published.options.items() if name != "natural_below"}
    base = replace(published, options=options, evaluations=_ROOM * published.evaluations)

    def changed(**changes: Any) -> Row:
        return replace(base, options=options | changes)

    return {
        "natural gradients once σ has halved": base,
        "natural gradients from the start": changed(natural_below=published.options["natural_below"]),
        "no natural gradients": changed(natural_below=None),
        "μ's step shrinks with σ": changed(relative_step=True),
        "the paper's number of steps": changed(steps=study.paper["mf-scout"].steps),
        "first σ of 0.03": changed(sigma=0.03),
        "first σ of 0.3": changed(sigma=0.3),
        "first penalty of 0.1": changed(penalty=0.1),
        "first penalty of 10": changed(penalty=10),
        "no Sobol points": changed(qmc=False),
        f"Jensen on all {BINS} bins": replace(base, low_bins=BINS),
        "no Jensen, the high samples alone": replace(changed(samples=study.samples[1]), method="scout"),
    }


def gain_percent(task: tuple[Study, Row, int]) -> float:
    return float(record_of(optimize_row(*task))["gain_percent"])


def table(gains_percent: dict[str, Sequence[float]], paper_percent: float) -> Table:
    cells = tuple(
        (
            label,
            f"{median(gains):z.2f}",
            f"{min(gains):z.2f} to {max(gains):z.2f}",
            f"{sum(gain >= paper_percent for gain in gains)} of {len(gains)}",
        )
        for label, gains in gains_percent.items()
    )
    header = ("", "Median", "Range", f"Reach {paper_percent:.2f}")
    return Table(f"Published MF-SCOUT-Nd, varied: gain on {BINS} bins in percent", header, cells)
