"""Tell substations, masts and the like from the turbines among which they are listed."""

import re

from windscout.formats.files.wording import fold

_STRUCTURE = (
    r"((off|on)shore |hv |hvdc |hvac )?(sub ?stations?|(transformer|converter)( station| platform)?)"
    r"|oss|osp|ohvs|switchyard|switching station|grid connection( point)?|point of (inter)?connection"
    r"|(met|meteo|meteorological|measurement|wind) ?(mast|tower)s?|masts?|(floating )?lidar|sodar|(met )?buoy"
    r"|(o m|control|operations) building|accommodation platform"
    r"|umspannwerk|umspannplattform|übergabestation|trafostation|(wind)?messmast|transformerstation"
    r"|gewerbliche vorbelastung|landfill|deponie"
    r"|onderstation|meetmast|poste de livraison|sous station|mât de mesure|subestación|subestação"
)
_WHICH = r"\d+[a-z]?|[a-z]|i{1,3}|north|south|east|west|alpha|beta|main"
_IS_STRUCTURE = re.compile(rf"(({_WHICH}) )?({_STRUCTURE})( ?\d+[a-z]?| ({_WHICH}))?")
_HAS_STRUCTURE = re.compile(rf"\b({_STRUCTURE})\d*\b")
_IS_TURBINE = re.compile(r"(wind ?)?turbines?|wtgs?|wt|wea|wka|wec|(wind turbine )?generator|windmill")


def names_structure(text: str) -> bool:
    """Return whether a text is no more than the name of such a thing, as `OSS 2` and `Met_mast` are."""
    return bool(_IS_STRUCTURE.fullmatch(_plain_words(text)))


def mentions_structure(text: str) -> bool:
    """Return whether a text has such a word among others, as `Substation Road 4` has."""
    return bool(_HAS_STRUCTURE.search(_plain_words(text)))


def says_turbine(text: str) -> bool:
    """Return whether a text says that this is a turbine, and not which."""
    return bool(_IS_TURBINE.fullmatch(_plain_words(text)))


def _plain_words(text: str) -> str:
    return re.sub(r"[\W_]+", " ", fold(text)).strip()
