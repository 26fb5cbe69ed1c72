"""One run's view of a noisy test problem, and the record that it leaves."""

import zlib
from dataclasses import dataclass

import numpy as np

from windscout.farm.arrays import Floats
from windscout.optim import scout
from windscout.studies.benchmarks.problems import Problem


@dataclass(frozen=True)
class Trace:
    """The solver's answer as it went on. The first entry is the start, and the last the final answer."""

    cost: Floats
    gap: Floats
    capped_share: float | None = None  # of the steps, where the sample sizes adapt

    def cost_to_reach(self, gap: float) -> float:
        """Return the cost at which the answer first came within the gap; infinite if it never did."""
        return float(np.where(self.gap <= gap, self.cost, np.inf).min())


class Trial:
    """A problem as one run sees it: its start, its noise, and a record of cost and answers."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self.seed = problem, seed
        self.rng = np.random.default_rng([seed, zlib.crc32(problem.label.encode())])
        self.start = problem.start(self.rng)
        self.cost = 0.0
        self.answers = [(0.0, self.start)]

    def values(self, x: Floats, level: int = -1, mean_of: int = 1) -> Floats:
        """Return noisy values at points (s, d). The noise is independent: a shared seed would cancel it."""
        self.cost += len(x) * mean_of * self.problem.counted_costs[level]
        return self._noisy(self.problem.levels[level](x), self.problem.noise, mean_of)

    def constraints(self, x: Floats, mean_of: int = 1) -> Floats:
        """Return the noisy constraints (s, m). They come with the values, at no further cost."""
        if self.problem.constraints is None:
            return np.empty((len(x), 0))
        return self._noisy(self.problem.constraints(x), self.problem.constraint_noise, mean_of)

    def evaluate(self, batches: list[tuple[int, Floats]]) -> list[Floats]:
        """Return the noisy values and constraints (s, 1 + m) of each level's points (s, d).

        Each sample has noise of its own, and keeps it at every level.
        """
        tables, drawn = [], dict[bytes, Floats]()
        for level, x in batches:
            self.cost += len(x) * self.problem.counted_costs[level]
            values = self.problem.levels[level](x)[:, None]
            if self.problem.constraints is not None:
                values = np.hstack((values, self.problem.constraints(x)))
            noise = self.rng.standard_normal(values.shape[::-1]).T
            if len(batches) > 1:
                noise = np.array(
                    [drawn.setdefault(p.tobytes(), own) for p, own in zip(x, noise, strict=True)]
                )
            tables.append(values + self.deviations(values.shape[1] - 1) * noise)
        return tables

    def deviations(self, m: int) -> Floats:
        """Return the noise's standard deviation in one sample of the objective and of m constraints."""
        return np.array([self.problem.noise] + m * [self.problem.constraint_noise])

    def answer(self, x: Floats) -> None:
        self.answers.append((self.cost, np.array(x)))

    def trace(self) -> Trace:
        costs, points = zip(*self.answers, strict=True)
        return Trace(np.array(costs), self.problem.gaps(np.array(points)))

    def _noisy(self, values: Floats, deviation: float, mean_of: int) -> Floats:
        return values + deviation / np.sqrt(mean_of) * self.rng.standard_normal(values.shape)


def follow(trial: Trial, optimizer: scout.Optimizer, levels: int) -> None:
    """Run SCOUT-Nd to its end on the problem's top `levels` fidelities."""
    while not optimizer.done:
        step = optimizer.step
        tables = trial.evaluate([(batch.level - levels, batch.x) for batch in optimizer.ask()])
        optimizer.tell([table[:, 0] for table in tables], [table[:, 1:] for table in tables])
        if optimizer.step > step:
            trial.answer(optimizer.mu)
    trial.answer(optimizer.result().x)
