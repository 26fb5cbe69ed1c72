"""Tables in a narrow terminal."""

import pytest

from windscout.cli.tables import show_table, table_of

HEADINGS = ("", "Turbines", "GWh", "Cable km", "Cable M€", "LCOE €/MWh", "NPV M€", "IRR %", "Seconds")
ROW = ("Published irregular", "74", "3,429.6", "134.9", "43.23", "101.21", "425", "6.15", "120")


@pytest.mark.parametrize("columns", [30, 60, 80, 200])
def test_no_word_or_number_is_broken(columns, monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", str(columns))
    table = table_of(*HEADINGS)
    table.add_row(*ROW)
    show_table(table)
    printed = capsys.readouterr().out
    assert set(" ".join(HEADINGS + ROW).split()) <= set(printed.split())
    if columns >= 80:
        assert max(map(len, printed.splitlines())) <= columns
