"""The diagonal rule: the loop of SCOUT-Nd as published, the paper's Algorithm 2."""

from dataclasses import dataclass, field, replace

import numpy as np

from windscout.optim._checks import Floats
from windscout.optim._result import Point, Stop
from windscout.optim._space import Space
from windscout.optim.scout._adam import Adam
from windscout.optim.scout._batches import Batch, pack
from windscout.optim.scout._gradient import Term, cheapest_counts, draw_variance, gradient, score_weights
from windscout.optim.scout._options import Options, sample_counts
from windscout.optim.scout._penalties import Penalties
from windscout.optim.scout._record import Record
from windscout.optim.scout._sampling import Sampler
from windscout.optim.scout._search import PATIENCE, Search
from windscout.optim.scout._step import State, advance, distance, geometric, running_units, variance_norm

_Draws = dict[int, tuple[Floats, Floats]]  # what `score_weights` gives, per term


@dataclass
class _Round:
    """The step under way. Adaptive sample sizes may take several asks to finish it."""

    seed: int
    wanted: list[int]  # samples to ask for next, per term
    terms: dict[int, Term] = field(default_factory=dict)
    at_mu: Floats = field(default_factory=lambda: np.full(1, np.nan))  # (1 + m,), at the top level
    z: list[Floats] = field(default_factory=list)


class DiagonalSearch(Search):
    def __init__(self, space: Space, record: Record, rng: np.random.Generator, options: Options) -> None:
        self._costs, d = record.costs, space.start.size
        self._counts = sample_counts(options, len(self._costs), d)
        super().__init__(space, record, rng, options)
        self._sampler = Sampler(d, rng, qmc=options.qmc, antithetic=options.antithetic)
        self._state = State.first(space.start, options)
        self._last_sound: State | None = None
        self._penalties = Penalties(0, options)
        self._units = np.empty(0)
        self._blank_steps = 0
        self._round = self._new_round()

    @property
    def mu(self) -> Floats:
        return self._state.mu

    @property
    def sigma(self) -> Floats:
        return self._state.sigma * self._space.scale

    def draw(self) -> list[Batch]:
        now, mu, sigma = self._round, self.mu, self.sigma
        now.z = [self._sampler.draw(count) for count in now.wanted]
        points = [self._space.clip(mu + sigma * z) for z in now.z]
        return pack(points, mu if self.m != 0 and not now.terms else None, now.seed)

    def learn(self, values: dict[int, Floats]) -> None:
        self._gather(values)
        now = self._round
        terms = {level: filled for level, term in now.terms.items() if (filled := term.fill_failures())}
        if len(terms) == len(now.terms):
            self._try_step(terms)
        else:
            self._retreat()

    def _fit_schedules(self) -> None:
        """Let the schedules end with the last step that `maxfev` covers."""
        costs = self.record.relative_costs
        per_step = self._counts @ (costs + np.append(0.0, costs[:-1])) + bool(self.m)
        steps = 1 + (self.record.left - self.record.reserve(self.m)) // per_step
        self._options = replace(self._options, steps=max(1, min(self._options.steps, int(steps))))

    def _new_round(self) -> _Round:
        return _Round(int(self._rng.random() * 2**31), self._counts)

    def _gather(self, values: dict[int, Floats]) -> None:
        now, top = self._round, len(self._costs) - 1
        if not self._units.size:
            if self._options.maxfev is not None:
                self._fit_schedules()
            width = values[top].shape[1]
            self._penalties = Penalties(width - 1, self._options)
            self._units = np.full(width, np.nan if self._options.normalize else 1.0)
        if self.m and not now.terms:
            now.at_mu = values[top][-1].copy()
        for level, z in enumerate(now.z):
            if len(z):
                term = Term.of(z, values[level][: len(z)], values[level - 1][-len(z) :] if level else None)
                now.terms[level] = now.terms[level].join(term) if level in now.terms else term

    def _try_step(self, terms: dict[int, Term]) -> None:
        """Take the step, unless it is too uncertain; then ask for more samples."""
        options, state, now = self._options, self._state, self._round
        seen = running_units(self._units, list(terms.values())) if options.normalize else self._units
        units = np.where(np.isnan(seen), 1.0, seen)
        progress = self.step / options.steps
        penalties = self._penalties.for_gradient(now.at_mu[1:], units, terms[0].signed, progress)
        signed = options.correction and options.ramp
        draws = {
            level: score_weights(
                term, penalties, baseline=options.baseline, antithetic=options.antithetic, signed=signed
            )
            for level, term in terms.items()
        }
        total = np.add.reduce([gradient(*draw, state.sigma) for draw in draws.values()])
        after, rate = advance(state, total, units[0], self.step, self._space, options)
        if options.eps_kl is not None:
            now.wanted = self._missing_samples(draws, after, rate)
            if any(now.wanted):
                return
        means = np.add.reduce([term.values.sum(axis=0) / len(term.z) for term in terms.values()])
        self._log(means[0], means[0] + (penalties[1] * means[1:]).sum(), penalties[1])
        self._units, self._last_sound, self._state, self._blank_steps = seen, state, after, 0
        self._close_loops(state)
        self._next_round()

    def _missing_samples(self, draws: _Draws, after: State, rate: Floats) -> list[int]:
        """Return the samples to add per term to keep the expected KL error below eps_kl (28, 33–36)."""
        options, sigma = self._options, self._state.sigma
        per_draw = 2 if options.antithetic else 1
        first, last = np.resize(np.asarray(options.eps_kl), 2)
        alpha = rate * after.adam.gain(options.momentum)[0] if options.effective_rate else rate
        kl_per_variance = (alpha / np.minimum(sigma, after.sigma)) ** 2 / 2
        errors = np.zeros(len(self._costs))
        for level, draw in draws.items():
            errors[level] = (kl_per_variance * draw_variance(*draw, sigma)).sum()
        held = np.array([len(term.z) // per_draw for term in self._round.terms.values()])
        eps_kl = geometric(first, last, self.step, options.steps)
        if (errors / held).sum() <= eps_kl:
            return [0] * len(held)
        term_costs = self._costs + np.append(0.0, self._costs[:-1])  # a difference runs two levels
        needed = cheapest_counts(errors, term_costs, eps_kl)
        # Growing by at least a quarter keeps the number of asks per step small.
        target = np.where(needed > held, np.ceil(np.maximum(needed, 1.25 * held)), held)
        missing = np.minimum(target, options.max_samples // per_draw) - held
        return [per_draw * max(int(count), 0) for count in missing]

    def _close_loops(self, before: State) -> None:
        """End the inner loop where it has converged, and the run where sigma collapsed at a feasible mu."""
        options, state, at_mu = self._options, self._state, self._round.at_mu[1:]
        collapsed = options.sigma_end is None and variance_norm(state, self._space) < options.eps_sigma
        broken = at_mu > self.record.tolerance
        if self.m:
            still = options.eps_mu > 0 and distance(before, state, self._space) < options.eps_mu
            self._penalties.update(broken, self.step / options.steps, converged=collapsed or still)
        if collapsed and (at_mu <= self.record.tolerance).all():
            self.stop = Stop.COLLAPSED
        elif collapsed and broken.any():
            self._state = State.first(state.mu, options)

    def _retreat(self) -> None:
        """After a level gave no value, go back to where it did, or sample wider if it never has."""
        self._log(np.nan, np.nan, np.full(self.m or 0, np.nan))
        self._blank_steps += 1
        if self._last_sound is None:
            self._state = replace(self._state, sigma=self._state.sigma * 1.25)
        else:
            self._state = replace(self._last_sound, adam=Adam.cleared((2, self._state.mu.size)))
        if self._blank_steps >= PATIENCE:
            self.stop = Stop.FAILED
        self._next_round()

    def _log(self, objective: float, augmented: float, penalties: Floats) -> None:
        mu, now = self._state.mu, self._round
        self.record.add_step(
            Point(mu, now.at_mu[0] if self.m else objective, now.at_mu[1:]),
            objective=objective,
            augmented=augmented,
            penalties=penalties,
            samples=[len(term.z) for term in now.terms.values()],
            mu=mu,
            sigma=self.sigma,
        )

    def _next_round(self) -> None:
        self.step += 1
        if self.step >= self._options.steps and self.stop is Stop.UNFINISHED:
            self.stop = Stop.STEPS
        self._round = self._new_round()
