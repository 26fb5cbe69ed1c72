import pytest

from windscout.formats.documents.durations import parse_duration_s


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("90s", 90), ("2min", 120), ("1.5h", 5400), ("1e3", 1000), (" 2 Minutes", 120), ("1h30m", 5400)],
)
def test_durations_are_read_in_seconds(text, seconds):
    assert parse_duration_s(text) == seconds


@pytest.mark.parametrize("text", ["", "0", "-5s", "nan", "inf", "1e999", "1,5h", "1:30", "1h30", "5 weeks"])
def test_what_is_no_duration_is_refused(text):
    with pytest.raises(ValueError, match="duration"):
        parse_duration_s(text)
