"""A run's files: layouts, results, checkpoints and exports."""
