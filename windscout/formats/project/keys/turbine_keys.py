"""Define the keys of a type of turbine."""

from typing import Any

from pydantic import Field, field_validator

from windscout.farm.turbine import NORMAL, OFF
from windscout.formats.documents.farm_values import Metres
from windscout.formats.documents.limit_values import SoundPower, TurbineClass
from windscout.formats.documents.validation import fault
from windscout.formats.files.wording import fold, printable, quoted
from windscout.formats.project.keys.common import FileKeys, Keys

MOST_MODES = 40


class ModeKeys(Keys):
    """A reduced mode. What is left out comes from the turbine's own file, if that has a mode of this name."""

    short_for = "file"
    file: str | None = Field(default=None, min_length=1)
    layer: str | None = None
    where: dict[str, str] = {}
    columns: dict[str, str] = {}
    sound_power: SoundPower | None = None


class TurbineKeys(FileKeys):
    rotor_diameter: Metres | None = Field(default=None, ge=1, le=1000)
    hub_height: Metres | None = Field(default=None, ge=1, le=1000)
    iref: TurbineClass | None = Field(default=None, alias="class")
    sound_power: SoundPower | None = None
    modes: dict[str, ModeKeys] = {}

    @field_validator("modes", mode="before")
    @classmethod
    def _named_modes(cls, value: Any) -> Any:
        if not isinstance(value, dict):
            raise fault(
                "a list or a table of levels gives no modes, since each needs its own power and thrust curve",
                "Write {NM1: {file: nm1.csv, sound_power: 104}, ...}, or give a .wtg with modes as `file`.",
            )
        if len(value) > MOST_MODES:
            raise fault(f"{len(value)} modes are more than the limit of {MOST_MODES}", "Give fewer.")
        seen = set()
        for name in value:
            if fold(name.strip()) in (NORMAL, OFF, "false"):  # YAML 1.1 reads a bare `off` as false
                cause = f"every turbine has the modes `{NORMAL}` and `{OFF}` already"
                raise fault(cause, f"Remove {quoted(name)}, or give the mode another name.", name)
            if not name or printable(name) != name or fold(name) in seen:
                cause = f"{quoted(name)} cannot name a mode"
                raise fault(cause, "Give plain names that differ in more than upper and lower case.", name)
            seen.add(fold(name))
        return value
