"""The global search: a population of layouts, improved by tasks."""
