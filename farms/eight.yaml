# The 8-turbine study of Agrawal, Ravi, Koutsourelakis and Bungartz (2024). The paper prints neither its
# rose nor its grid: these are stand-ins, calibrated to its initial energy.
# Paths are relative to this file. Lengths are metres, rotor diameters (2D) or tip heights (1.1H).
format: 1
name: Eight turbines

# A name from FLORIS's library, or a power curve: {file: curve.csv, rotor_diameter: 126, hub_height: 90}
turbine: nrel_5MW

wind:
  file: ../wind_roses/north.csv  # wind_direction,wind_speed,frequency; or Weibull sectors
  shear: 0.12                    # speeds hold at hub height, unless `height` gives another
  turbulence_intensity: 0.06
  direction_step: 1              # degrees; on coarse bins, turbines hide between the directions
  refine: linear                 # or smooth, which keeps every sector's total

site:
  boundary: [[0, 0], [2666, 0], [2666, 2666], [0, 2666]]  # metres east and north
  spacing: 2D                    # the least distance between towers

layout:
  turbines: 8
  initial:                       # 3 x 3 at 756 m without the north-east corner; optional
    - [577, 577]
    - [1333, 577]
    - [2089, 577]
    - [577, 1333]
    - [1333, 1333]
    - [2089, 1333]
    - [577, 2089]
    - [1333, 2089]

wake:
  model: gch                     # or jensen, gauss, cc, turboparkgauss, empirical_gauss
  low_fidelity: jensen           # the cheap model that guides the search

search:
  method: auto
  # time: 5min                   # spent in full; without it, the search goes on while it pays, up to 60s
  seed: 0
