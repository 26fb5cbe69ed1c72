import pickle
from dataclasses import FrozenInstanceError, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from windscout.optim import alpha_dogs, scout, snowpac


def test_numpy_values_and_lists_mean_what_built_in_ones_do():
    given = scout.Options(
        steps=np.int32(5), samples=np.array([8, 4]), sigma=Fraction(1, 2), momentum=[0, np.float32(0.5)]
    )
    assert repr(given) == repr(scout.Options(steps=5, samples=(8, 4), sigma=0.5, momentum=(0.0, 0.5)))
    assert alpha_dogs.Options(equal_sampling=np.True_).equal_sampling is True


@pytest.mark.parametrize(
    ("method", "bad", "message"),
    [
        (scout, {"steps": True}, "steps must be a whole number, not True."),
        (scout, {"sigma": True}, "sigma must be a finite number, not True."),
        (scout, {"sigma": Decimal(1)}, "sigma must be a finite number, not Decimal('1')."),
        (scout, {"qmc": 1}, "qmc must be true or false, not 1."),
        (scout, {"samples": [8, 0]}, "samples must be at least 2, not [8, 0]."),
        (scout, {"samples": 7}, "samples must be even, not 7, unless antithetic is false."),
        (scout, {"eps_kl": (1, 2, 3)}, "eps_kl must be two numbers, not (1, 2, 3)."),
        (snowpac, {"thresholds": [0.5]}, "thresholds must be two numbers, not [0.5]."),
        (snowpac, {"thresholds": (0.5, 0.2)}, "thresholds must rise, not (0.5, 0.2)."),
        (snowpac, {"max_radius": 0}, "max_radius must be above min_radius, 1e-06, not 0."),
        (alpha_dogs, {"max_level": 21}, "max_level must be at most 20, not 21."),
        (alpha_dogs, {"level": 13}, "max_level must be at least level, 13, not 12."),
        (alpha_dogs, {"noise": np.inf}, "noise must be a finite number, not inf."),
    ],
)
def test_a_bad_value_is_one_plain_value_error(method, bad, message):
    with pytest.raises(ValueError) as raised:
        replace(method.Options(), **bad)
    assert (raised.type, str(raised.value)) == (ValueError, message)


@pytest.mark.parametrize("method", [scout, snowpac, alpha_dogs])
def test_options_are_frozen_dataclasses_of_keywords(method):
    options = method.Options(steps=3)
    assert {pickle.loads(pickle.dumps(options))} == {options}
    with pytest.raises(FrozenInstanceError):
        options.steps = 4
    with pytest.raises(TypeError, match="stepz"):
        method.Options(stepz=3)
    with pytest.raises(TypeError):
        method.Options(3)
