"""Read the `wake` section of a farm file."""

from collections.abc import Collection

from windscout.farm.climate.wind import Wind
from windscout.farm.farm import IEA37, WakeModel
from windscout.farm.turbine import Turbine
from windscout.formats.documents.entries import Entry
from windscout.formats.documents.yaml_file import YAML_SUFFIXES
from windscout.formats.files.reading import FileSpec, Place
from windscout.formats.files.wording import printable
from windscout.formats.project.sections.source import FarmSource
from windscout.formats.wake.floris_inputs import describe_model, read_floris_model, warn_of_unused
from windscout.formats.wake.wake_models import companion, named_model, with_parameters


def read_models(source: FarmSource, wind: Wind, turbines: Collection[Turbine]) -> tuple[WakeModel, WakeModel]:
    """Return the wake model, and the cheaper one that serves as its low fidelity."""
    keys = source.keys.wake
    model, root = _read_model(source, keys.model, source.place("wake", "model"))
    parameters = source.document.node("wake", "parameters").as_typed() if keys.parameters else {}
    if model.name == IEA37 and parameters:
        raise source.place("wake", "parameters").error("the iea37 model has no parameters", "Remove them.")
    if model.name != IEA37:
        model = with_parameters(model, parameters, lambda key: source.place("wake", "parameters", key or ""))
    if root is not None:
        words = f"Only the wake model, solver and veer are taken: {describe_model(model)}."
        rest = "Its turbines, layout, wind, shear, turbulence and air density are not."
        source.reading.tell("model", root.place.file, f"{words} {rest}")
        warn_of_unused(root, wind, turbines, has_height=source.keys.wind.height is not None)
    cheap, cheap_root = _read_model(
        source, keys.low_fidelity.model, source.place("wake", "low_fidelity", "model")
    )
    if cheap_root is not None:
        flow = cheap_root["flow_field"]
        flow.leave_out_keys(
            [key for key in flow.value or () if key != "wind_veer"], "these keys are not used"
        )
    if cheap_root or IEA37 in (model.name, cheap.name):
        return model, cheap
    return model, companion(model, cheap)


def read_low_fidelity_step_deg(source: FarmSource, wind: Wind) -> float | None:
    keys = source.keys.wake.low_fidelity
    is_given = keys.direction_step is None and "direction_step" in keys.model_fields_set
    return 360 / len(wind.rose.completed.direction_deg) if is_given else keys.direction_step


def _read_model(source: FarmSource, name: str, place: Place) -> tuple[WakeModel, Entry | None]:
    """Return the model for a name or a path, and the FLORIS input that it comes from, if any."""
    spec = FileSpec(source.path(name), origin=place)
    if spec.suffix not in YAML_SUFFIXES:
        return named_model(name, None, lambda _: place), None
    root = Entry.read(spec, source.reading)
    return read_floris_model(root, printable(spec.file.name)), root
