"""Arguments, progress, messages, signals and exit codes."""
