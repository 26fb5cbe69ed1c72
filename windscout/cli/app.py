"""The entry point. It imports next to nothing, so that even the earliest Ctrl-C is quiet."""

import sys
from collections.abc import Sequence
from typing import NoReturn

from windscout.cli.signals import Signals
from windscout.cli.streams import Streams


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    # Read ahead of the parser, whose own errors must come as JSON too.
    flags = arguments[: arguments.index("--")] if "--" in arguments else arguments
    as_json = "--json" in flags and not {"--help", "-h"} & set(flags)
    with Streams(as_json) as streams, Signals(streams) as signals:
        from windscout.cli.commands import Session, invoke
        from windscout.cli.failures import report_failure

        try:
            code = invoke(arguments, Session(streams, signals))
        except Exception as error:
            code = report_failure(error, streams)
        sys.exit(signals.exit_code or code)
