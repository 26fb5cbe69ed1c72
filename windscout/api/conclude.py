"""The end of a search: FLORIS's verdict on what it found, and the choice among the legal layouts."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace

from windscout.api.finalists import Finalists
from windscout.api.measuring import BRIEF_ROUTING, Measured, fit_bins, measure, route_all
from windscout.api.preparation import estimator_of
from windscout.api.provenance import provenance
from windscout.api.run_facts import describe_run
from windscout.api.settings import RunSettings
from windscout.assessment.assessed import Assessed, distinct, index_of
from windscout.assessment.choose import choose
from windscout.assessment.estimates import Estimator
from windscout.assessment.result import RunResult
from windscout.assessment.screening import screen
from windscout.assessment.sections.limits import describe_limits
from windscout.assessment.sections.pattern import describe_pattern
from windscout.assessment.sections.project import describe_project
from windscout.assessment.sections.robustness import NO_GAIN_PERCENT, try_other_assumptions
from windscout.assessment.sections.section import Section
from windscout.assessment.stopping import StoppedError
from windscout.assessment.variants import explain_variants, tabulate_variants
from windscout.assessment.verify import EFFORTS
from windscout.economics.goals import gain_percent_of
from windscout.farm.costs import ENERGY
from windscout.farm.farm import Farm
from windscout.farm.layout import Layout
from windscout.farm.pattern import Lattice
from windscout.search.core.outcome import SearchResult
from windscout.search.patterns.builder import builder_of
from windscout.search.sizing.lineups import farm_with
from windscout.wakes.energy import Executor


@dataclass(frozen=True, eq=False)
class Contenders:
    """The layouts that a result will name."""

    given: Layout  # gains are reported against it
    begun: Layout
    ended: Layout
    baseline: Layout | None = None
    free: Layout | None = None  # that was searched beside a regular one
    unlimited: Layout | None = None  # that a brief search found without the limits, to show what they cost
    lattice: list[float] | None = None  # that `ended` follows
    ranked: tuple[Assessed, ...] = ()  # all that the search ended with, the best first

    @classmethod
    def of(cls, given: Layout, finalists: Finalists, search: SearchResult) -> "Contenders":
        """Rank the finalists, and take the best."""
        ranked, begun = finalists.rank(), finalists.begun
        ended, outcome, baseline, free = ranked[0].layout, ranked[0].outcome, None, None
        if search.baseline:
            baseline = ended if search.baseline is search.best else begun.at(search.baseline.xy_m)
        if outcome.free_m is not None:
            free = finalists.make_layout(replace(outcome, xy_m=outcome.free_m), is_hurried=True)
        assessed = tuple(each.assessed for each in ranked if each.assessed)
        return cls(given, begun, ended, baseline, free, lattice=outcome.lattice, ranked=assessed)


def conclude(
    farm: Farm,
    executor: Executor,
    settings: RunSettings,
    contenders: Contenders,
    search: SearchResult,
    notes: list[str],
) -> RunResult:
    """Verify every layout that will be named, choose among the legal ones, and describe the choice."""
    measured = _verify(farm, contenders, settings, executor)
    initial, start, found = map(measured.of, (contenders.given, contenders.begun, contenders.ended))
    others = contenders.baseline, contenders.free, contenders.unlimited
    baseline, free, unlimited = (measured.of(each) if each else None for each in others)
    # Whoever names a local method wants that method's layout, unless it had no time to finish.
    baseline_competes = settings.method_for(farm).runs_as_tasks or settings.stop.is_set()
    best = choose(start, found, baseline if baseline_competes else None)
    is_from_baseline = best not in (start, found)
    if is_from_baseline:
        notes.append("SLSQP's layout was the better one, and is the one given.")
    notes += _explain_broken_limit(best, initial)
    variants = tabulate_variants(farm, best, [found, *contenders.ranked, start])
    if not settings.stop.is_set():
        notes += explain_variants(farm, best, variants, search.best.skipped)

    farm = fit_bins(farm, best.layout)
    subject = farm_with(farm, best.layout)
    own = estimator_of(subject, executor).reporting_to(settings.progress, settings.stop)
    sections, project_notes = _describe_project_even_if_stopped(own, best)
    notes += project_notes
    screening = screen(farm, best.layout)
    sections += describe_limits(farm.site.houses, screening, best, _if_alike(unlimited, best))
    if subject.placement.pattern:
        values = contenders.lattice if best is found else None
        lattice = Lattice(*values) if values else builder_of(farm_with(farm, contenders.begun)).first.lattice
        sections.append(describe_pattern(subject, lattice, best, _free_beside(best, free), initial))
        notes += _explain_broken_pattern(best, initial)
    verification, places = measured.verification_of(best, initial)
    if settings.cross_check and not settings.stop.is_set():
        solved = verification.solved and verification.solved.only(places)
        with suppress(StoppedError):
            before = _if_alike(initial, best)
            sections.append(try_other_assumptions(subject, own, best, before, settings.progress, solved))

    facts, command = describe_run(farm, settings, search, is_from_baseline)
    return RunResult(
        farm=farm,
        initial=initial,
        start=start,
        found=found,
        baseline=baseline,
        best=best,
        variants=variants,
        screening=screening,
        engine=verification.engine,
        sections=tuple(sections),
        notes=(*notes, *verification.warnings),
        search=search,
        facts=facts,
        provenance=provenance(farm, "optimize", command, settings.verify),
    )


def _verify(farm: Farm, contenders: Contenders, settings: RunSettings, executor: Executor) -> Measured:
    """Route, verify and price each contender once."""
    priced = [contenders.given, contenders.begun, contenders.ended, contenders.baseline]
    layouts = distinct([*priced, contenders.free, contenders.unlimited])
    if farm.finance.objective != ENERGY:  # then the pattern's price is one in money
        priced.append(contenders.free)
    in_full = {index_of(layouts, layout) for layout in priced if layout}
    routing_efforts = [1.0 if k in in_full else BRIEF_ROUTING for k in range(len(layouts))]
    networks = route_all(farm, layouts, routing_efforts, settings, executor)
    return measure(farm, layouts, networks, settings, executor, EFFORTS[settings.verify])


def _describe_project_even_if_stopped(own: Estimator, best: Assessed) -> tuple[list[Section], list[str]]:
    """Return the sections of energy, cables and money, with notes. A stop hurries them."""
    with suppress(StoppedError):
        return describe_project(own, best), []
    hurried = own.hurried()
    note = "The neighbours' share and P90 rest on few conditions, since the run was stopped."
    return describe_project(hurried, best), [note] if hurried.is_thinned else []


def _if_alike(other: Assessed | None, best: Assessed) -> Assessed | None:
    """Return a layout only if it has the best one's turbines, so that their energies compare."""
    return other if other and other.layout.turbines == best.layout.turbines else None


def _free_beside(regular: Assessed, free: Assessed | None) -> Assessed:
    """Return the best free layout that is known of the regular one's turbines, in whatever order."""
    if free and Counter(free.layout.turbines) == Counter(regular.layout.turbines):
        return free
    return regular


def _explain_broken_limit(best: Assessed, initial: Assessed) -> list[str]:
    """Say why the gain is negative, where the initial layout owes its energy to a broken limit."""
    broken = [finding for finding in initial.findings if not finding.is_waived]
    if not broken or not _if_alike(initial, best) or best.gain_percent_over(initial) > -NO_GAIN_PERCENT:
        return []
    return [f"The gain is negative, since it is against an initial layout that breaks a limit: {broken[0]}."]


def _explain_broken_pattern(best: Assessed, initial: Assessed) -> list[str]:
    """Say why the gain is negative, where the initial layout is the better one but is not regular."""
    if not _if_alike(initial, best) or gain_percent_of(best.loss, initial.loss) >= -NO_GAIN_PERCENT:
        return []
    better = "makes more energy" if best.finance.objective == ENERGY else "pays better"
    return [f"The initial layout {better}, but does not follow layout.pattern."]
