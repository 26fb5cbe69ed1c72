"""The loop of the full rule: descents one after another, each with twice the samples of the last."""

import math
from collections import deque

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim._result import Point, Stop
from windscout.optim._space import Space
from windscout.optim.scout._batches import Batch
from windscout.optim.scout._full.convergence import Convergence
from windscout.optim.scout._full.distribution import Distribution, advance, draw_orthogonal
from windscout.optim.scout._full.folding import Folding
from windscout.optim.scout._full.lagrangian import Lagrangian, calibrate
from windscout.optim.scout._full.levels import Shares, weigh
from windscout.optim.scout._options import Options, sample_counts
from windscout.optim.scout._record import Record
from windscout.optim.scout._search import PATIENCE, Search

_WIDENING = 1.25  # of sigma, in a step whose samples all tie or all fail
_STEPS_PER_VARIABLE = 8  # about what a descent needs; a restart takes no more samples than leave it these
_STILL_WIDE = 0.2  # of the first sigma
_NARROWEST = 1e-100  # a sigma that ends a descent even if `eps_sigma` is 0


class FullSearch(Search):
    def __init__(self, space: Space, record: Record, rng: np.random.Generator, options: Options) -> None:
        super().__init__(space, record, rng, options)
        self._folding, self._shares = Folding(space), Shares(record.relative_costs)
        self._top, d = len(record.costs) - 1, max(self._folding.d, 1)
        self._samples = sample_counts(options, len(record.costs), d)[0]
        if options.samples is None and options.maxfev is not None:
            self._samples = 4 + int(3 * math.log(d))
        self._fewest_samples = self._samples
        self._widest = np.maximum(self._folding.width / 3, options.sigma)
        self._best_end: Point | None = None  # of the finished descents
        self._best_sample: Point | None = None
        self._lagrangian: Lagrangian | None = None  # made once a descent's first values are in
        self._z = np.empty((0, d))
        self._counts: dict[int, int] = {}  # of the step under way, per level in use
        self._begin(self._folding.start)
        self._mu = space.start
        if not self._folding.d:
            self.stop = Stop.COLLAPSED

    @property
    def mu(self) -> Floats:
        return self._mu

    @property
    def sigma(self) -> Floats:
        return self._folding.to_lengths(self._distribution.sigma)

    def answer(self) -> Point:
        """Return the best of the descents' ends, where the descent under way counts as it stands."""
        if self._best_end is None:
            return self._current_end()
        return min(self._best_end, self._current_end(), key=self.record.standing)

    def finalists(self) -> list[Point]:
        return [*self.record.ends, self._current_end()] if self._recent else self.record.ends

    def challenger(self) -> Point | None:
        """Return the best sample, unless the run was cut short at a feasible mu, which is then the answer."""
        cut_short = self.stop in (Stop.STEPS, Stop.UNFINISHED) and self._options.maxfev is None
        return None if cut_short and self.record.is_feasible(self.answer()) else self._best_sample

    def draw(self) -> list[Batch]:
        self._counts, trials = self._shares.plan(self._samples)
        now, seed = self._distribution, int(self._rng.random() * 2**31)
        self._z = draw_orthogonal(self._rng, max(self._counts.values()), self._folding.d)
        x = self._folding.fold(now.mu + self._z @ now.root.T)
        points = {level: x[:count] for level, count in sorted((self._counts | trials).items())}
        if self.m != 0:
            points[self._top] = np.vstack((points[self._top], self._mu))
        for array in points.values():
            array.flags.writeable = False
        return [Batch(level, array, seed) for level, array in points.items()]

    def learn(self, values: dict[int, Floats]) -> None:
        top = values[self._top]
        self._keep_best(self.batches[-1].x, top)
        at_mu, top = top[-1], top[: self._counts[self._top]]
        if self._lagrangian is None:
            self._lagrangian = Lagrangian(top.shape[1] - 1, self._folding.d)
        if np.isnan(top[:, 0]).all():
            self._log(np.nan, np.nan, at_mu, self._lagrangian, values)
            self._retreat()
        else:
            self._descend(values | {self._top: top}, at_mu, self._lagrangian)
        self.step += 1
        if self.stop is Stop.UNFINISHED and self.step >= self._options.steps:
            self.stop = Stop.STEPS

    def _begin(self, y: Floats, narrowing: float = 1.0) -> None:
        """Begin a descent."""
        self._move_to(Distribution.first(y, narrowing * self._options.sigma))
        self._last_sound: Distribution | None = None
        self._lagrangian = None
        self._convergence = Convergence(self._folding.d, self._samples)
        self._recent: deque[Point] = deque(maxlen=self._convergence.window)
        self._blank_steps = 0

    def _move_to(self, distribution: Distribution) -> None:
        self._distribution = distribution
        self._mu = self._folding.fold(distribution.mu[None])[0]

    def _descend(self, values: dict[int, Floats], at_mu: Floats, lagrangian: Lagrangian) -> None:
        top = values[self._top]
        sound = ~np.isnan(top[:, 0])
        if self.m:
            values = {level: calibrate(table, top) for level, table in values.items()} | {self._top: top}
            widest = values[min(self._counts)]
            widest = widest[~np.isnan(widest[:, 0])]
            lagrangian.adapt(widest if len(widest) > sound.sum() else top[sound])
        merits = {level: lagrangian.merits(table) for level, table in values.items()}
        for level in merits.keys() - {self._top}:
            shared = min(len(merits[level]), len(top))
            self._shares.observe(level, merits[level][:shared], merits[self._top][:shared])
        self._log(top[sound, 0].mean(), merits[self._top][sound].mean(), at_mu, lagrangian, values)
        self._convergence.add(merits[self._top][sound])

        before, weights = self._distribution, weigh([merits[level] for level in sorted(self._counts)])
        tied = np.abs(weights[:, 1]).max() < 1e-12
        after = before.widen(_WIDENING) if tied else advance(before, self._z, weights)
        self._last_sound, self._blank_steps = before, 0
        self._move_to(after.limit(self._widest))
        self._end_if_converged()

    def _end_if_converged(self) -> None:
        convergence, sigma, best = self._convergence, self._distribution.sigma, self._best_end
        collapsed = math.hypot(*sigma**2) < self._options.eps_sigma or sigma.max() < _NARROWEST
        hopeless = best is not None and self.record.is_feasible(best) and convergence.is_hopeless(best.fun)
        if collapsed or hopeless or convergence.is_flat:
            end = self._current_end()
        elif convergence.is_in_noise:
            x, fun, constraints, _ = (np.mean(column, axis=0) for column in zip(*self._recent, strict=True))
            end = Point(self._space.clip(x), float(fun), constraints)
        else:
            return
        self._best_end = end if best is None else min(best, end, key=self.record.standing)
        self.record.ends.append(end)
        self._recent.clear()
        if self._options.maxfev is not None:
            self._restart()
        elif self.record.is_feasible(end) or best is not None:
            self.stop = Stop.COLLAPSED
        else:
            self._begin(self._distribution.mu)  # one more try at the constraints

    def _restart(self) -> None:
        now, best = self._distribution, self._best_sample
        if best is not None and now.sigma.max() > _STILL_WIDE * self._options.sigma:
            # From afar a rugged function looks like noise, and more samples would see no more of it.
            self._begin(self._folding.unfold(best.x), _STILL_WIDE / 3)
            return
        affordable = int(self.record.left / (_STEPS_PER_VARIABLE * (self._folding.d + 4)))
        self._samples = max(min(2 * self._samples, affordable), self._fewest_samples)
        self._begin(self._folding.draw_start(self._rng))

    def _current_end(self) -> Point:
        """Return mu, or under constraints the latest of the recent mu that break them least."""
        if not self._recent:
            return Point(self._mu, np.nan, np.full(self.m or 0, np.nan))
        if not self.m:
            return self._recent[-1]._replace(x=self._mu)
        return min(reversed(self._recent), key=lambda point: point.violation)

    def _keep_best(self, x: Floats, values: Floats) -> None:
        violations = values[:, 1:].max(axis=1, initial=0.0)
        i = np.lexsort((values[:, 0], violations))[0]
        best = self._best_sample
        if np.isnan(values[i, 0]):
            return
        if best is None or (violations[i], values[i, 0]) < (best.violation, best.fun):
            self._best_sample = Point(x[i].copy(), values[i, 0], values[i, 1:].copy())

    def _retreat(self) -> None:
        """After no sample gave a value, sample closer to where one did, or wider if none ever has."""
        self._blank_steps += 1
        if self._last_sound is not None:
            self._move_to(self._last_sound.widen(_WIDENING**-self._blank_steps))
        elif self._best_sample is not None:
            y = self._folding.unfold(self._best_sample.x)
            self._move_to(Distribution.first(y, self._distribution.sigma.max() / 2))
        else:
            self._distribution = self._distribution.widen(_WIDENING).limit(self._widest)
        if self._blank_steps >= PATIENCE:
            self.stop = Stop.FAILED

    def _log(
        self, objective: float, merit: float, at_mu: Floats, lagrangian: Lagrangian, values: dict[int, Floats]
    ) -> None:
        point = Point(self._mu, at_mu[0] if self.m else objective, at_mu[1:].copy())
        if np.isfinite(point.fun):
            self._recent.append(point)
        samples = [len(values.get(level, ())) for level in range(self._top)] + [self._counts[self._top]]
        self.record.add_step(
            point,
            objective=objective,
            augmented=merit,
            penalties=lagrangian.multipliers,
            samples=samples,
            mu=self._mu,
            sigma=self.sigma,
        )
