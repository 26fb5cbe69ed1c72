"""Choose the FLORIS wake model nearest to the one that a windIO wind energy system asks for."""

from dataclasses import replace

from windscout.farm.farm import WakeModel
from windscout.farm.wind import Wind
from windscout.formats.documents.entries import Entry
from windscout.formats.files.wording import listed, quoted
from windscout.formats.wake.wake_models import named_model

_OWN = {"jensen": "jensen", "bastankhah2016": "gauss", "turbopark": "turboparkgauss"}
_NEAREST = {"supergaussian": "cc"}
_SUMS = {"squared": "sosfs", "linear": "fls", "max": "max"}
_DEFAULT_EXPANSION = 0.04  # windIO's


def read_windio_model(analysis: Entry, wind: Wind) -> WakeModel:
    """Return the nearest FLORIS model, and warn of every setting that it does not follow."""
    deficit = analysis["wind_deficit_model"] or analysis["wake_model"]  # windIO 1's name
    asked = deficit["name"].text()
    if not asked:
        model, words = named_model("gch"), "No wake model is named, so FLORIS's gch is used."
    elif asked.lower() in _OWN:
        model = named_model(_OWN[asked.lower()], _expansion(_OWN[asked.lower()], deficit, wind))
        words = f"{asked} is run as FLORIS's {model.name}."
    else:
        model = named_model(_NEAREST.get(asked.lower(), "gauss"))
        words = f"FLORIS has no wake model {quoted(asked)}. Its {model.name} is used with its own constants."
        deficit["name"].warn(f"{words} The energy will differ")
    ignored = _ignored_settings(analysis, deficit, model)
    sum_name = analysis["superposition_model"]["ws_superposition"].text("Squared")
    if sum_name.lower() in _SUMS and (asked.lower() in _OWN or sum_name.lower() == "squared"):
        chosen = model.wake["model_strings"] | {"combination_model": _SUMS[sum_name.lower()]}
        model = replace(model, wake={**model.wake, "model_strings": chosen})
        words += f" Superposition is {sum_name.lower()}."
    else:
        ignored.append(f"ws_superposition {quoted(sum_name)}")
    if ignored:
        analysis.warn(f"FLORIS's {model.name} model does not follow these settings: {listed(ignored)}")
    analysis.reading.tell("model", analysis.place.file, words)
    return model


def _expansion(name: str, deficit: Entry, wind: Wind) -> dict[str, float]:
    """Convert windIO's expansion rate, k_a + k_b × turbulence. FLORIS's Gauss model swaps the two names."""
    given = deficit["wake_expansion_coefficient"]
    if name == "turboparkgauss" or not (given["k_a"] or given["k_b"]):
        return {"we": _DEFAULT_EXPANSION} if name == "jensen" else {}
    constant = given["k_a"].number(0, 1, default=_DEFAULT_EXPANSION)
    slope = given["k_b"].number(0, 5, default=0)
    if name == "gauss":
        return {"ka": slope, "kb": constant}
    rate = constant + slope * float((wind.rose.turbulence * wind.rose.frequency).sum())
    if slope:
        given.warn(f"FLORIS's jensen has one expansion rate; it is {rate:.4g}, from the mean turbulence")
    return {"we": rate}


def _ignored_settings(analysis: Entry, deficit: Entry, model: WakeModel) -> list[str]:
    """List the settings that would change the energy and are not followed. Deflection needs yaw to count."""
    takes_rate = deficit["name"].text().lower() in _OWN and model.name != "turboparkgauss"
    rate = "wake_expansion_coefficient"
    found = [key for key in deficit.items() if key != "name" and not (key == rate and takes_rate)]
    if takes_rate and deficit[rate]["free_stream_ti"].plain() and model.name == "gauss":
        found.append("free_stream_ti")
    own_turbulence = model.wake["model_strings"]["turbulence_model"].replace("_", "")
    for key, own in (("turbulence_model", own_turbulence), ("blockage_model", "none")):
        asked = analysis[key]["name"].text(own)
        if asked.lower() != own or (own != "none" and len(analysis[key].items()) > 1):
            found.append(f"{key} {quoted(asked)}")
    if analysis["superposition_model"]["ti_superposition"]:
        found.append("ti_superposition")
    return found + [key for key in ("rotor_averaging", "axial_induction_model") if analysis[key]]
