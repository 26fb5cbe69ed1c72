"""Read wind climates: roses, time series and resource grids."""
