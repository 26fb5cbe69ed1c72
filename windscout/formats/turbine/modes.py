"""Give a turbine its sound power and its reduced modes, from its own file and from the farm file's keys."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from windscout.farm.arrays import Floats
from windscout.farm.errors import InputError
from windscout.farm.turbine import NORMAL, Mode, Turbine, total_dba
from windscout.formats.files.reading import FileSpec, Place, Reading
from windscout.formats.files.wording import fold, listed, plural, quoted
from windscout.formats.turbine.sound import TOLERANCE_DB, to_octaves
from windscout.formats.turbine.turbines import read_modes
from windscout.formats.turbine.wtg import FileMode

_USUAL_SCALE_MS = 8.5


@dataclass(frozen=True)
class GivenMode:
    """What the farm file says of one mode. The turbine's own file has to give the rest."""

    place: Place = field(default_factory=Place)
    levels_dba: tuple[float, ...] | None = None  # one, or eight octaves
    spec: FileSpec | None = None  # of its curve


@dataclass(frozen=True)
class ModeReader:
    """Reads turbines with their modes, for one site."""

    reading: Reading
    air_density: float
    has_houses: bool  # without them, a doubt about a sound power changes nothing

    def read(
        self, spec: FileSpec, diameter_m: float | None, hub_m: float | None, given: Mapping[str, GivenMode]
    ) -> Turbine:
        """Read a turbine. `given` holds the keys of its modes, with those of the turbine itself as NORMAL."""
        first, *others = read_modes(spec, self.reading, diameter_m, hub_m, self.air_density)
        turbine, place = first.turbine, Place(spec.file)
        sound_dba = self._read_sound(first, given[NORMAL], place)
        offered = {fold(mode.name): mode for mode in others}
        modes = {}
        for name, keys in given.items():
            if name != NORMAL:
                own = offered.pop(fold(name), None)
                modes[name] = self._read_mode(name, keys, own, first, spec)
        if silent := [quoted(mode.name) for mode in offered.values() if mode.sound is None]:
            what = f"the {plural('mode', len(silent))} {listed(silent)} cannot be used without a sound power"
            self.reading.leave_out(
                place, f"{what}. Give `sound_power` under `modes`", matters=self.has_houses
            )
        in_file = {
            mode.name: self._read_mode(mode.name, GivenMode(place), mode, first, spec)
            for mode in offered.values()
            if mode.sound
        }
        turbine = replace(
            turbine,
            sound_power_dba=sound_dba,
            modes=(*in_file.values(), *modes.values()),
            normal_name=first.name,
        )
        self._warn_of_free_modes(turbine, given)
        self._tell(turbine, spec)
        return turbine

    def _read_mode(
        self, name: str, keys: GivenMode, own: FileMode | None, first: FileMode, spec: FileSpec
    ) -> Mode:
        if fold(name) == fold(first.name):
            cause = f"{quoted(name)} is the first mode of {spec.file.name}, and so is called `{NORMAL}`"
            raise keys.place.error(cause, "Give its `sound_power` beside the turbine's `file`.")
        source = self._read_curve(name, keys.spec, first.turbine) if keys.spec else own
        if source is None:
            raise keys.place.error(
                f"the mode {quoted(name)} has no curve, and {spec.file.name} has no mode of that name",
                "Give its power and thrust curve as `file`; a rated power does not tell its energy.",
            )
        stated = replace(source, sound=own.sound) if own and not source.sound else source
        sound_dba = self._read_sound(stated, keys, Place((keys.spec or spec).file))
        if sound_dba is None:
            remedy = f"Write it as {name}: {{file: FILE, sound_power: 104}}, in dB(A)."
            raise keys.place.error(f"the mode {quoted(name)} has no sound power", remedy)
        curve = source.turbine
        return Mode(
            name, sound_dba, curve.speed_ms, curve.power_w, curve.thrust_coefficient, curve.air_density
        )

    def _read_curve(self, name: str, spec: FileSpec, turbine: Turbine) -> FileMode:
        sizes_m = turbine.rotor_diameter_m, turbine.hub_height_m
        try:
            found = read_modes(spec, self.reading, *sizes_m, self.air_density, role="mode")
        except InputError as error:
            remedy = f"{error.remedy} The mode {quoted(name)} needs its own power and thrust curve."
            raise InputError(error.file, error.line, error.column, error.cause, remedy) from None
        chosen = [mode for mode in found if len(found) == 1 or fold(mode.name) == fold(name)]
        if not chosen:
            cause = f"{spec.file.name} has several modes, and none is {quoted(name)}"
            raise spec.origin.error(cause, f"Name the mode as one of: {listed(mode.name for mode in found)}.")
        return chosen[0]

    def _read_sound(self, mode: FileMode, keys: GivenMode, place: Place) -> Floats | None:
        """Return the octaves that the keys give, or else those of the file."""
        if keys.levels_dba is None:
            if mode.sound is None:
                return None
            for caveat in mode.sound.caveats:
                self.reading.leave_out(place, caveat, matters=self.has_houses)
            return to_octaves(mode.sound.levels_dba, place, self.reading if self.has_houses else Reading())
        octaves_dba = to_octaves(keys.levels_dba, keys.place, self.reading)
        if mode.sound:
            given_dba, stated_dba = total_dba(keys.levels_dba), total_dba(mode.sound.levels_dba)
            if round(abs(given_dba - stated_dba), 6) >= TOLERANCE_DB:
                text = f"this `sound_power` comes to {given_dba:.1f} dB(A), and is used"
                self.reading.warn(keys.place, f"{text}, though the curve's file states {stated_dba:.1f}")
        return octaves_dba

    def _warn_of_free_modes(self, turbine: Turbine, given: Mapping[str, GivenMode]) -> None:
        """Warn of a mode that is given a curve as good as the normal one. The search would always take it."""
        speed_ms = np.arange(0.1, 30, 0.2)
        weight = speed_ms * np.exp(-((speed_ms / _USUAL_SCALE_MS) ** 2))  # a Rayleigh distribution

        def mean_power(each: Turbine) -> float:
            at_ms = speed_ms * np.cbrt(self.air_density / each.air_density)
            return float(weight @ np.interp(at_ms, each.speed_ms, each.power_w, left=0, right=0))

        for name, keys in given.items():
            if keys.spec and mean_power(turbine.by_mode[name]) >= mean_power(turbine):
                text = f"the mode {quoted(name)} gives no less energy than `{NORMAL}`"
                self.reading.warn(
                    keys.place, f"{text}. Check its curve, and the air density at which it holds"
                )

    def _tell(self, turbine: Turbine, spec: FileSpec) -> None:
        words = []
        if turbine.sound_power_dba is not None:
            octaves = ", ".join(f"{level:.1f}" for level in turbine.sound_power_dba)
            words.append(
                f"The sound power is {total_dba(turbine.sound_power_dba):.1f} dB(A), in octaves of {octaves}."
            )
        if turbine.modes:
            first = f", which is {quoted(turbine.normal_name)}" if turbine.normal_name else ""
            modes = "; ".join(
                f"{quoted(mode.name)}, {total_dba(mode.sound_power_dba):.1f} dB(A) and"
                f" {mode.power_w.max() / 1e3:,.0f} kW"
                for mode in turbine.modes
            )
            words.append(f"The modes besides `{NORMAL}`{first}: {modes}.")
        if words:
            self.reading.tell("sound", spec.file, " ".join(words))
