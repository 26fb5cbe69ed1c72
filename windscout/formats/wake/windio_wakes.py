"""Translate between FLORIS's wake models and the `attributes` of a windIO wind energy system."""

from dataclasses import replace
from typing import Any

from windscout.farm.climate.wind import Wind
from windscout.farm.farm import IEA37, WakeModel
from windscout.formats.documents.entries import Entry
from windscout.formats.files.reading import Place, Reading
from windscout.formats.files.wording import listed, quoted
from windscout.formats.wake.floris_inputs import read_wake
from windscout.formats.wake.wake_models import MODEL_NAMES, SWITCHES, named_model, with_parameters

_OWN = {"jensen": "jensen", "bastankhah2016": "gauss", "turbopark": "turboparkgauss"}
_NAMES = {"jensen": "Jensen", "gauss": "Bastankhah2016", "turboparkgauss": "TurbOPark"}
_NEAREST = {"supergaussian": "cc"}
_SUMS = {"squared": "sosfs", "linear": "fls", "max": "max"}
_DEFAULT_EXPANSION = 0.04  # windIO's k_a; its k_b is 0
_TOOL = "windscout"  # `flow_model.name` is this word, then the name of one of its models


def read_windio_model(attributes: Entry, wind: Wind) -> WakeModel:
    """Return the nearest FLORIS model, and warn of every setting that it does not follow."""
    analysis = attributes["analysis"] or attributes["analyses"]  # the second names are windIO 1's
    deficit = analysis["wind_deficit_model"] or analysis["wake_model"]
    asked, exported = deficit["name"].text(), exported_model(attributes)
    is_followed = asked.lower() in _OWN
    if is_followed:
        model = named_model(_OWN[asked.lower()])
        if exported and exported.velocity_model == model.velocity_model:
            model = exported
        model = with_parameters(model, _expansion(model, deficit, wind))
        words = f"{asked} is run as FLORIS's {model.name}{_rate_words(model)}."
    elif asked:
        model = named_model(_NEAREST.get(asked.lower(), "gauss"))
        words = f"FLORIS has no wake model {quoted(asked)}. Its {model.name} is used with its own constants."
        deficit["name"].warn(f"{words} The energy will differ")
    elif exported:
        model, words, is_followed = exported, f"The flow model is {exported.name}.", exported.name != IEA37
    else:
        model, words = named_model("gch"), "No wake model is named, so FLORIS's gch is used."
    ignored = _ignored_settings(analysis, deficit, model)
    sum_name = analysis["superposition_model"]["ws_superposition"].text("Squared")
    if is_followed and sum_name.lower() in _SUMS:
        chosen = model.wake["model_strings"] | {"combination_model": _SUMS[sum_name.lower()]}
        model = replace(model, wake={**model.wake, "model_strings": chosen})
        words += f" Superposition is {sum_name.lower()}."
    elif sum_name.lower() != "squared":
        ignored.append(f"ws_superposition {quoted(sum_name)}")
    if ignored:
        text = f"FLORIS's {model.name} model does not follow these settings: {listed(ignored)}"
        analysis.reading.leave_out(analysis.place, text, matters=True)
    facts = {}
    if stated := attributes["net_AEP"]:
        facts["stated_aep_mwh"] = aep_mwh = round(1e3 * stated.number(0), 6)  # windIO gives GWh
        words += f" The file states a net AEP of {aep_mwh:,.0f} MWh."
    attributes.reading.tell("model", attributes.place.file, words, **facts)
    return model


def exported_model(attributes: Entry) -> WakeModel | None:
    """Return the model that windscout named when it wrote the system, or None for another's system."""
    flow_model = attributes["flow_model"]
    if "name" in flow_model and flow_model["name"].value in [f"{_TOOL} {name}" for name in MODEL_NAMES]:
        return named_model(flow_model["name"].text().split()[1])
    return None


def windio_attributes(model: WakeModel) -> dict[str, Any]:
    """Return the `attributes` that say as much of the model as windIO can."""
    if model.name == IEA37:
        return {"flow_model": {"name": f"{_TOOL} {IEA37}"}}
    velocity, analysis = str(model.velocity_model), dict[str, Any]()
    constants = model.wake.get("wake_velocity_parameters", {}).get(velocity, {})
    if velocity in _NAMES:
        analysis["wind_deficit_model"] = deficit = dict[str, Any](name=_NAMES[velocity])
        if velocity == "jensen":
            deficit["wake_expansion_coefficient"] = {"k_a": constants["we"], "k_b": 0}
        elif velocity == "gauss":
            deficit["wake_expansion_coefficient"] = {"k_a": constants["kb"], "k_b": constants["ka"]}
    sums = {own: name.capitalize() for name, own in _SUMS.items()}
    combination = model.wake["model_strings"]["combination_model"]
    analysis["superposition_model"] = {"ws_superposition": sums.get(combination, "Squared")}
    name = "gch" if velocity == "gauss" and any(model.wake[switch] for switch in SWITCHES) else velocity
    return {"flow_model": {"name": f"{_TOOL} {name}"}, "analysis": analysis}


def lost_settings(model: WakeModel, wind: Wind) -> list[str]:
    """List the model's settings that would be others if its `windio_attributes` were read back."""
    again = read_windio_model(Entry(windio_attributes(model), Place(), Reading()), wind)
    if model.name not in MODEL_NAMES:  # it is a FLORIS input's, and lists FLORIS's defaults too
        again = replace(again, wake=read_wake(Entry(again.wake, Place(), Reading())))
    kept = _settings(again)
    return [f"{key} {value}" for key, value in _settings(model).items() if value != kept.get(key, False)]


def _settings(model: WakeModel) -> dict[str, Any]:
    """Return the settings in force, by their names in FLORIS."""
    chosen = model.wake.get("model_strings", {})
    settings = {**chosen, **model.solver, "wind_veer": model.veer_deg}
    settings |= {key: value for key, value in model.wake.items() if isinstance(value, bool)}
    for role in ("velocity", "deflection", "turbulence"):
        constants = model.wake.get(f"wake_{role}_parameters", {}).get(chosen.get(f"{role}_model")) or {}
        settings |= {f"{role} {key}": value for key, value in constants.items()}
    return settings


def _expansion(model: WakeModel, deficit: Entry, wind: Wind) -> dict[str, float]:
    """Convert windIO's expansion rate, k_a + k_b × turbulence. FLORIS's Gauss model swaps the two names."""
    if model.velocity_model == "turboparkgauss":
        return {}
    given = deficit["wake_expansion_coefficient"]
    constant = given["k_a"].number(0, 1, default=_DEFAULT_EXPANSION)
    slope = given["k_b"].number(0, 5, default=0)
    if model.velocity_model == "gauss":
        return {"ka": slope, "kb": constant}
    rate = constant + slope * float((wind.rose.turbulence * wind.rose.frequency).sum())
    if slope:
        given.warn(f"FLORIS's jensen has one expansion rate; it is {rate:.4g}, from the mean turbulence")
    return {"we": rate}


def _rate_words(model: WakeModel) -> str:
    constants = model.wake["wake_velocity_parameters"][model.velocity_model]
    if "ka" in constants:
        return f", with an expansion rate of {constants['kb']:g} + {constants['ka']:g} × turbulence"
    return f", with an expansion rate of {constants['we']:.4g}" if "we" in constants else ""


def _ignored_settings(analysis: Entry, deficit: Entry, model: WakeModel) -> list[str]:
    """List the settings that would change the energy and are not followed. Deflection needs yaw to count."""
    takes_rate = deficit["name"].text().lower() in _OWN and model.name != "turboparkgauss"
    settings = deficit.items()
    settings.pop("name", None)
    if takes_rate and (rate := settings.pop("wake_expansion_coefficient", None)):
        settings |= {key: entry for key, entry in rate.items().items() if key not in ("k_a", "k_b")}
        if not rate["free_stream_ti"].plain() or model.velocity_model != "gauss":
            settings.pop("free_stream_ti", None)
    own_turbulence = model.wake.get("model_strings", {}).get("turbulence_model", "none").replace("_", "")
    for key, own in (("turbulence_model", own_turbulence), ("blockage_model", "none")):
        asked = analysis[key]["name"].text(own)
        if asked.lower() != own or (own != "none" and len(analysis[key].items()) > 1):
            settings[f"{key} {quoted(asked)}"] = analysis[key]
    settings["ti_superposition"] = analysis["superposition_model"]["ti_superposition"]
    settings |= {key: analysis[key] for key in ("rotor_averaging", "axial_induction_model")}
    for entry in settings.values():
        entry.mark_used()
    return [name for name, entry in settings.items() if entry]
