"""The parts of a result, each under its own key of result.json."""
