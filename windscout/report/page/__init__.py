"""report.html, and a result's view in a notebook."""
