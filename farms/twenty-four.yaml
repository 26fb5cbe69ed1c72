# The 24-turbine study of Agrawal, Ravi, Koutsourelakis and Bungartz (2024). The paper prints neither its
# rose nor its grid: these are stand-ins, calibrated to its initial energy.
# Paths are relative to this file. Lengths are metres, rotor diameters (2D) or tip heights (1.1H).
format: 1
name: Twenty-four turbines

# A name from FLORIS's library, or a power curve: {file: curve.csv, rotor_diameter: 126, hub_height: 90}
turbine: nrel_5MW

wind:
  file: ../wind_roses/north.csv  # wind_direction,wind_speed,frequency; or Weibull sectors
  shear: 0.12                    # speeds hold at hub height, unless `height` gives another
  turbulence_intensity: 0.06
  direction_step: 1              # degrees; on coarse bins, turbines hide between the directions
  refine: linear                 # or smooth, which keeps every sector's total

site:
  boundary: [[0, 0], [8000, 0], [8000, 8000], [0, 8000]]  # metres east and north
  spacing: 2D                    # the least distance between towers

layout:
  turbines: 24
  initial:                       # 4 columns and 6 rows at 1,400 m; optional
    - [1900, 500]
    - [3300, 500]
    - [4700, 500]
    - [6100, 500]
    - [1900, 1900]
    - [3300, 1900]
    - [4700, 1900]
    - [6100, 1900]
    - [1900, 3300]
    - [3300, 3300]
    - [4700, 3300]
    - [6100, 3300]
    - [1900, 4700]
    - [3300, 4700]
    - [4700, 4700]
    - [6100, 4700]
    - [1900, 6100]
    - [3300, 6100]
    - [4700, 6100]
    - [6100, 6100]
    - [1900, 7500]
    - [3300, 7500]
    - [4700, 7500]
    - [6100, 7500]

wake:
  model: gch                     # or jensen, gauss, cc, turboparkgauss, empirical_gauss
  low_fidelity: jensen           # the cheap model that guides the search

search:
  method: auto
  # time: 5min                   # spent in full; without it, the search goes on while it pays, up to 60s
  seed: 0
