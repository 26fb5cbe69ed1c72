"""Wind climates: roses, time series and resource grids."""
