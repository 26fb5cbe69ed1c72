"""SNOWPAC's published studies (Menhorn 2024, chapters 16 and 17)."""
