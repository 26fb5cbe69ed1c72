"""Read and write a run's files: layouts, results, checkpoints and exports."""
