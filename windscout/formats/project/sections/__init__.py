"""Turn the checked keys of each section of a farm file into values, with the files that they name."""
