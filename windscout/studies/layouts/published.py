"""The 8- and 24-turbine studies of Agrawal, Ravi, Koutsourelakis and Bungartz (2024), as settings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import yaml

from windscout.formats.project.examples import example
from windscout.search.core.fidelity import JENSEN_COST
from windscout.search.local.scout import conditions_per_step, work_per_step

BINS, LOW_BINS = 18, 6
ROSE = "north.csv"
LABELS = {"scout": "SCOUT-Nd", "mf-scout": "MF-SCOUT-Nd", "slsqp": "SLSQP"}
LATIN_STARTS = 6
# The threshold of the benchmarks, which the first σ is already below. Natural gradients that begin later
# start Adam afresh at the full rate, and a run of two noisy levels then ends before μ has settled.
_NATURAL_BELOW = 0.1
_KINDS = {"latin": f"{LATIN_STARTS} Latin starts", "half": "tuned, half the cost"}
_DRAWN = conditions_per_step(BINS // 2)  # by a step of tuned MF-SCOUT-Nd
_SCORED = 104  # the most layouts that a descent scores in full: its start, its end, and one at each percent
_PROBE = 22  # the evaluations on which MF-SCOUT-Nd first measures its levels' correlation
_OVERRUN = 34  # the most evaluations by which SLSQP passes its budget: one batch, and the last scores


@dataclass(frozen=True)
class Figures:
    """What the paper reports for one method. Cost is in GCH runs of one condition."""

    gain_percent: float
    steps: int | None
    cost: int


@dataclass(frozen=True)
class Row:
    """One run of the ordinary search."""

    method: str
    kind: str  # published, tuned, half or latin
    options: Mapping[str, Any]  # search.options
    evaluations: int  # --evaluations
    work: int | None = None  # what a step's samples cost in GCH runs, where the search shares them out
    low_bins: int = LOW_BINS

    @property
    def name(self) -> str:
        return f"{self.method}-{self.kind}"

    @property
    def label(self) -> str:
        return f"{LABELS[self.method]}, {_KINDS.get(self.kind, self.kind)}"

    @property
    def cost_per_step(self) -> float | None:
        """A step's cost by the paper's convention: samples × bins, summed over the levels."""
        if self.method == "slsqp":
            return None
        if self.work:
            return self.work * _DRAWN
        low, high = self._samples
        return low * self.low_bins * JENSEN_COST + high * BINS

    def within(self, cost: int) -> "Row":
        """Return this row with as many steps as fit in the cost, counting every wake run."""
        if self.method == "slsqp":
            return replace(self, evaluations=cost // BINS - _OVERRUN)
        spare = _SCORED + (_PROBE if self.work else 0)
        steps = int((cost // BINS - spare) / self.evaluations_per_step)
        return replace(self, options={**self.options, "steps": steps}, evaluations=cost // BINS)

    @property
    def evaluations_per_step(self) -> float:
        """What a step of a SCOUT method takes, counting every wake run. The last run is at μ."""
        if self.work:
            return (self.work + 1) * _DRAWN / BINS
        low, high = self._samples
        jensen = (low + high) * self.low_bins / BINS * JENSEN_COST if low else 0
        return jensen + high + 1

    @property
    def _samples(self) -> tuple[int, int]:
        samples = self.options["samples"]
        return (0, samples) if self.method == "scout" else (samples[0], samples[1])


@dataclass(frozen=True)
class Study:
    """An example farm, the paper's settings and results on it, and our own sample size for SCOUT-Nd."""

    farm: str
    turbines: int
    learning_rate: float
    samples: tuple[int, int]  # low and high fidelity; SCOUT-Nd takes the first number
    eps_sigma: float
    ftol: float
    paper: Mapping[str, Figures]
    tuned_samples: int
    is_varied: bool = False  # then published MF-SCOUT-Nd is also run in variations

    @property
    def rows(self) -> list[Row]:
        """The runs, each within the paper's cost for its method.

        Tuned SCOUT-Nd gets the paper's for MF-SCOUT-Nd. Tuned MF-SCOUT-Nd gets half of what those steps take,
        and so does one more row of SCOUT-Nd.
        """
        scout = {"paper": True, "learning_rate": self.learning_rate}
        scout |= {"eps_mu": 1e-5, "eps_sigma": self.eps_sigma, "natural_below": _NATURAL_BELOW}
        slsqp = {"paper": True, "ftol": self.ftol, "maxiter": 400, "eps": 0.01}
        tuned = {"samples": self.tuned_samples, "record_path": True}
        one, multi, local = (self.paper[method].cost for method in LABELS)
        single = Row("scout", "tuned", tuned, 0).within(multi)
        half = int(single.options["steps"] * single.evaluations_per_step * BINS / 2)
        return [
            Row("scout", "published", scout | {"samples": self.samples[0]}, 0).within(one),
            single,
            Row("mf-scout", "published", scout | {"samples": [*self.samples]}, 0).within(multi),
            Row("mf-scout", "tuned", {"record_path": True}, 0, work_per_step(self.turbines)).within(half),
            Row("scout", "half", tuned, 0).within(half),
            Row("slsqp", "published", slsqp, 0).within(local),
            Row("slsqp", "tuned", {}, 0).within(local),
            Row("slsqp", "latin", slsqp | {"latin_starts": LATIN_STARTS}, 0).within(LATIN_STARTS * local),
        ]

    def farm_file(self, row: Row, seed: int) -> str:
        """Return the example farm's file with a row's settings. It reads the rose from its own folder."""
        farm = yaml.safe_load(example(f"farms/{self.farm}.yaml").read_text(encoding="utf-8"))
        farm["wind"] |= {"file": ROSE, "direction_step": "given"}
        if not row.work:
            farm["wake"]["low_fidelity"] = {"model": "jensen", "direction_step": 360 // row.low_bins}
        farm["search"] = {"method": row.method, "seed": seed, "options": dict(row.options)}
        text = yaml.safe_dump(farm, sort_keys=False, default_flow_style=None, width=110)
        text = re.sub(r"(?m)^( *- )", r"  \1", text)
        return f"# {row.label}. The same run:\n#   {self.command(row)}\n{text}"

    @staticmethod
    def command(row: Row) -> str:
        return f"windscout optimize {row.name}.yaml --evaluations {row.evaluations} --no-baseline"


EIGHT = Study(
    farm="eight",
    turbines=8,
    learning_rate=0.05,
    samples=(32, 8),
    eps_sigma=1e-4,
    ftol=1e-10,
    paper={
        "scout": Figures(8.26, 600, 345_600),
        "mf-scout": Figures(8.02, 615, 127_526),
        "slsqp": Figures(8.73, None, 188_712),
    },
    tuned_samples=16,
    is_varied=True,
)
TWENTY_FOUR = Study(
    farm="twenty-four",
    turbines=24,
    learning_rate=0.01,
    samples=(128, 32),
    eps_sigma=5e-4,
    ftol=1e-12,
    paper={
        "scout": Figures(3.98, 2648, 6_100_992),
        "mf-scout": Figures(2.98, 2350, 1_949_184),
        "slsqp": Figures(0.71, None, 129_600),
    },
    tuned_samples=64,
)
