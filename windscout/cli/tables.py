"""Tables for the terminal, in which no number is cut or broken over two lines."""

from rich import box
from rich.cells import cell_len
from rich.table import Table

from windscout.cli.console import console

_LONGEST_WORD = 24  # a longer one is a name, which may be folded
_GAP = 3  # between two columns


def table_of(first: str, *numbers: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column(first, overflow="fold")
    for heading in numbers:
        table.add_column(heading, justify="right", overflow="fold")
    return table


def show_table(table: Table) -> None:
    """Print a table whose cells break only between words, even if it must then be wider than the terminal."""
    terminal = console()
    texts = [[str(cell) for cell in (column.header, *column.cells)] for column in table.columns]
    wanted = [max(cell_len(line) for cell in cells for line in cell.split("\n")) for cells in texts]
    words = [max(map(cell_len, " ".join(cells).split()), default=0) for cells in texts]
    widths, gap = [min(word, _LONGEST_WORD) for word in words], _GAP
    if sum(widths) + gap * len(widths) > terminal.width:
        table.padding, gap = (0, 0, 0, 1), _GAP - 1
    for _ in range(terminal.width - gap * len(widths) - sum(widths)):
        # What room is left goes to the column that lacks the most.
        lacking = [want - width for want, width in zip(wanted, widths, strict=True)]
        if max(lacking) > 0:
            widths[lacking.index(max(lacking))] += 1
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    terminal.width = max(terminal.width, sum(widths) + gap * len(widths))
    terminal.print(table)
