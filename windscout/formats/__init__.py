"""Read users' files into farm values, and write results back to files."""
