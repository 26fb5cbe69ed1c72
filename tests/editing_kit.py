"""Drafts for tests, and the farm files that stand for them."""

from contextlib import closing, contextmanager

import windscout
from windscout.api.editing.answers import Answers
from windscout.api.editing.draft import Draft


@contextmanager
def editing(path, background=None):
    """Give the answers on a farm file, and the draft of its initial layout."""
    farm = windscout.load(path)
    with closing(Answers(farm, background)) as answers:
        yield answers, Draft.of(farm, farm.initial)


def changed(draft, which, **fields):
    """The draft with one turbine changed, or added if its name is new."""
    keys = draft.model_dump()
    rows = {row["name"]: row for row in keys["turbines"]}
    rows[which] = rows.get(which, {"name": which, "turbine": "nrel_5MW"}) | fields
    return Draft.model_validate(keys | {"turbines": list(rows.values())})


def without(draft, *names):
    return draft.model_copy(update={"turbines": tuple(t for t in draft.turbines if t.name not in names)})


def excluding(draft, name, points, setback_m=0):
    drawn = {"name": name, "points": points, "setback_m": setback_m}
    return Draft.model_validate(draft.model_dump() | {"exclusions": [drawn]})


def place_of(draft, name):
    return next((t.x, t.y) for t in draft.turbines if t.name == name)


def load_with(path, draft, **changes):
    """The farm of a file, read anew with a draft for its initial layout."""
    columns = ("name", "x", "y", "turbine", "mode_day", "mode_night")
    rows = [",".join(str(getattr(t, column)) for column in columns) for t in draft.turbines]
    (path.parent / "draft.csv").write_text("\n".join([",".join(columns), *rows]))
    return windscout.load(path, changes={"layout": {"turbines": None, "initial": "draft.csv"}} | changes)
