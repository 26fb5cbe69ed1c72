"""Keep what `windscout edit` saves: its workspace, and a folder with a farm file for each variant."""
