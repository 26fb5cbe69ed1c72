"""The failures that a user can mend."""

from os import PathLike


class InputError(ValueError):
    """Bad input: where it is, what is wrong with it, and what to do."""

    def __init__(
        self,
        file: str | PathLike[str] | None = None,
        line: int | None = None,
        column: str | None = None,
        cause: str = "",
        remedy: str = "",
    ) -> None:
        super().__init__(file, line, column, cause, remedy)
        self.file = None if file is None else str(file)
        self.line = None if line is None else int(line)
        self.column = column
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        parts = [("", self.file), ("line ", self.line), ("column ", self.column)]
        place = ", ".join(f"{label}{value}" for label, value in parts if value)
        text = f"{self.cause.rstrip('.')}. {self.remedy}".strip()
        return f"{place}: {text}" if place else text


class NoLegalLayoutError(RuntimeError):
    """The turbines could not all be placed; `fitted` of the `wanted` could."""

    def __init__(self, fitted: int, wanted: int, remedy: str) -> None:
        super().__init__(fitted, wanted, remedy)
        self.fitted = fitted
        self.wanted = wanted
        self.remedy = remedy

    def __str__(self) -> str:
        room = f"The search found room for {self.fitted} of {self.wanted} turbines."
        return f"No legal layout was found. {room} {self.remedy}"


class UnmetLimitError(NoLegalLayoutError):
    """All turbines have a place, but the best layout breaks a limit; `fitted` are not named in a breach."""

    def __str__(self) -> str:
        return f"No legal layout was found. {self.remedy}"
