"""Cables, money and variants in a few lines, from JSON in which old results lack these keys."""

import math
from collections.abc import Sequence

from windscout.cli.console import Report

Cells = dict[str, str]  # of a table's row, by their headings; one that is not known is empty

_NEAR_BEST = 3  # counts on either side of the best, that the table of variants shows
_FEW_VARIANTS = 12  # which are all shown
_NAMES = {"lcoe": "LCOE", "npv": "NPV"}


def has_project_figures(report: Report) -> bool:
    """Return whether there is more to say of a layout than its AEP."""
    energy = report["energy"]
    return bool(report.get("cables") or report.get("economics") or energy["losses"] or energy["uncertainty"])


def describe_project(report: Report) -> list[tuple[str, str]]:
    """Return a label and a clause for each figure that a client asks for, as far as it is known."""
    if not has_project_figures(report):
        return []
    energy, cables, economics = report["energy"], report.get("cables"), report.get("economics")
    lines = [("Capacity:", f"{energy['rated_mw']:,.1f} MW")]
    net = f"{energy['net_mwh']:,.0f} MWh a year"
    if uncertainty := energy["uncertainty"]:
        net += f"; P90 over ten years {uncertainty['ten_years']['p90_mwh']:,.0f} MWh"
    lines.append(("Net:", net))
    if cables:
        lines.append(("Cables:", _describe_cables(cables, economics["currency"] if economics else "")))
    if economics:
        lines += _describe_returns(economics)
    return lines


def describe_change(report: Report) -> str:
    """Say what a search changed against the user's layout: its objective, its energy and its cables."""
    if report["initial"]["source"] != "given":
        return ""
    parts, before, after = [], report.get("initial_economics"), report.get("economics")
    if before and after:
        if after["lcoe_per_mwh"] and before["lcoe_per_mwh"]:
            parts.append(f"LCOE {100 * (after['lcoe_per_mwh'] / before['lcoe_per_mwh'] - 1):+z.2f}%")
        if after["npv"] is not None:
            npv = f"NPV {after['npv'] - before['npv']:+z,.0f} {after['currency']}".strip()
            parts.insert(0 if report["objective"] == "npv" else len(parts), npv)
    energy = f"energy {report['gain_percent']:+z.2f}%"
    parts.insert(len(parts) if report.get("objective") in _NAMES else 0, energy)
    if (cables := report.get("cables")) and (earlier := report["initial"].get("cables")):
        parts.append(f"cables from {_km(earlier)} to {_km(cables)} km")
    if (count := len(report["initial"]["layout"])) != report["turbines"]:
        parts.append(f"turbines from {count:,} to {report['turbines']:,}")
    return ", ".join(parts) if len(parts) > 1 else ""


def project_cells(layouts: Sequence[Report]) -> list[Cells]:
    """Return the figures of several layouts of one farm."""
    rows = []
    for layout in layouts:
        energy, cables, economics = layout["energy"], layout.get("cables"), layout.get("economics") or {}
        levels, irr = energy.get("uncertainty"), economics.get("irr_percent")
        rows.append(
            {
                "MW": f"{energy['rated_mw']:,.1f}",
                "Net\n(MWh)": f"{energy['net_mwh']:,.0f}",
                "P90\n(MWh)": f"{levels['ten_years']['p90_mwh']:,.0f}" if levels else "",
                "Cables\n(km)": _km(cables) if cables else "",
                "LCOE": _per_mwh(economics.get("lcoe_per_mwh")),
                "NPV\n(million)": _millions(economics.get("npv")),
                "IRR": "" if irr is None else f"{irr:z.2f}%",
            }
        )
    return rows


def variant_cells(report: Report) -> list[tuple[Cells, bool]]:
    """Return the variants around the best and the best of each other type, each with whether it won.

    The last turbine's share is the difference from the variant of that type with one turbine fewer.
    """
    variants = report["variants"]
    by_size = {(each["turbine"], each["turbines"]): each for each in variants}
    best = min(variants, key=lambda each: abs(each["net_mwh"] - report["energy"]["net_mwh"]))
    has_types = len({each["turbine"] for each in variants}) > 1
    rows = []
    for variant in _shortlist(variants, best, report["objective"]):
        fewer = by_size.get((variant["turbine"], variant["turbines"] - 1))
        last = {
            key: variant[key] - fewer[key] for key in ("net_mwh", "npv") if fewer and fewer[key] is not None
        }
        cells = {
            "Turbines": f"{variant['turbines']:,}" + (f" × {variant['turbine']}" if has_types else ""),
            "MW": f"{variant['capacity_mw']:,.1f}",
            "Net\n(MWh)": f"{variant['net_mwh']:,.0f}",
            "LCOE": _per_mwh(variant["lcoe_per_mwh"]),
            "NPV\n(million)": _millions(variant["npv"]),
            "Last one\n(MWh)": f"{last['net_mwh']:+z,.0f}" if last else "",
            "Last one\n(NPV)": _millions(last.get("npv"), "+"),
        }
        rows.append((cells, variant is best))
    return rows


def _shortlist(variants: Sequence[Report], best: Report, objective: str) -> list[Report]:
    if len(variants) <= _FEW_VARIANTS:
        return list(variants)

    def worth(variant: Report) -> float:
        if objective == "lcoe":
            return -float(variant["lcoe_per_mwh"] or math.inf)
        return float(variant["npv" if objective == "npv" else "net_mwh"])

    alike = [each for each in variants if each["turbine"] == best["turbine"]]
    at = alike.index(best)
    shown = [alike[0], *alike[max(at - _NEAR_BEST, 0) : at + _NEAR_BEST + 1], alike[-1]]
    leaders = {each["turbine"]: each for each in sorted(variants, key=worth) if each not in alike}
    shown += sorted(leaders.values(), key=worth)[-_FEW_VARIANTS:]
    return [each for each in variants if each in shown]


def _describe_cables(cables: Report, currency: str) -> str:
    substations = {each["name"] for each in cables["substations"]}
    feeders = sum(link["to"] in substations for link in cables["links"])
    words = f"{_km(cables)} km on {feeders:,} feeder{'' if feeders == 1 else 's'}"
    words += f", for {_amount(cables['cost'], currency)}"
    if cables["given"]:
        words += ", as given"
    return words if cables["valid"] else f"{words}; not valid"


def _describe_returns(economics: Report) -> list[tuple[str, str]]:
    currency, capital, running = economics["currency"], economics["capital"], economics["running_per_year"]
    costs = f"{_amount(capital['total'], currency)} to build"
    costs += f", and {_amount(running, currency)} a year to run"
    if economics["left_out"]:
        costs += f". Not given, and counted as 0: {', '.join(economics['left_out'])}"
    lines = [("Costs:", costs)]
    if (lcoe := economics["lcoe_per_mwh"]) is not None:
        cases = {case["case"]: _per_mwh(case["lcoe_per_mwh"]) for case in economics["sensitivity"]}
        words = f"{_per_mwh(lcoe)} {f'{currency}/MWh' if currency else 'per MWh'}"
        if cases.get("wind_minus"):
            words += f"; {cases['wind_minus']} in 5% less wind, and {cases['wind_plus']} in 5% more"
        if cases.get("p90"):
            words += f"; {cases['p90']} at P90"
        lines.append(("LCOE:", words))
    if (npv := economics["npv"]) is not None:
        irr = economics["irr_percent"]
        lines.append(("NPV:", _amount(npv, currency)))
        lines.append(("IRR:", "none, since no rate gives an NPV of 0" if irr is None else f"{irr:z.2f}%"))
    return lines


def _amount(amount: float, currency: str) -> str:
    return f"{_figure(amount, 0)} {currency}".strip()


def _millions(amount: float | None, sign: str = "") -> str:
    return "" if amount is None else f"{amount / 1e6:{sign}z,.2f}"


def _per_mwh(price: float | None) -> str:
    return "" if price is None else _figure(price, 2)


def _figure(amount: float, decimals: int) -> str:
    """Return a figure with four digits at least, for prices may be in thousands or millions."""
    return (
        f"{amount:z,.{decimals}f}" if not amount or abs(amount) >= 10 ** (3 - decimals) else f"{amount:#.4g}"
    )


def _km(cables: Report) -> str:
    return f"{cables['length_m'] / 1000:,.1f}"
