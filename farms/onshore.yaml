# An onshore site that needs a permit, in longitude and latitude. All of it is made up.
name: Example Ridge
objective: energy                   # or lcoe, or npv

turbine:
  file: nrel_5MW
  class: A                          # so no turbine may stand in more turbulence than class A allows
  sound_power: 106                  # dB(A); or eight octaves from 63 Hz
  modes:                            # quieter ways to run, each with its own power and thrust curve
    NM1: {file: onshore/nm1.csv, sound_power: 104.5}
    NM2: {file: onshore/nm2.csv, sound_power: 103}
    NM3: {file: onshore/nm3.csv, sound_power: 101}

wind:
  file: ../wind_roses/westerly.csv  # directions from true north; they are turned to the map's grid
  height: 120
  shear: 0.2
  turbulence_intensity: 0.1
  air_density: 1.12

site:
  boundary: onshore/boundary.csv    # its headings say longitude and latitude
  setback: 0.5D
  houses: onshore/houses.csv        # its column `night` gives each house its limit
  exclusions:
    - {file: onshore/houses.csv, setback: [600, 4H], name: Houses}  # the larger: 600 m or 4 tip heights
    - {file: onshore/road.geojson, setback: 1.1H, name: Road}
  spacing: 3D

layout:
  turbines: 13                      # or a range, such as {min: 10, max: 15}, for the search to choose from
  # A first draft, with its modes by night. Without this key, a start is made.
  initial: {file: onshore/draft.csv, crs: "EPSG:32614"}
  round_to: 1                       # whole metres, and legal as rounded

limits:
  noise: {day: 55, margin: 2}
  flicker: {hours_per_year: 30, minutes_per_day: 30, reach: 1400}
  turbulence: {ambient: 0.11}       # the mean intensity at 15 m/s

# The prices are made up too, and are no defaults.
cables:
  substations: [{name: SUB, x: 377300, y: 4640330}]  # in the working system, which is the site's UTM zone
  types:
    "240": {capacity_mw: 20, cost_per_m: 110, ohm_per_km: 0.125}
    "630": {capacity_mw: 35, cost_per_m: 170, ohm_per_km: 0.047}
  voltage_kv: 34.5                  # with the resistances, this turns electrical losses on

costs:
  currency: USD
  turbine: 6.2e6                    # delivered and erected
  foundation: 0.5e6
  turbine_per_year: 190e3
  fixed: 12e6                       # substation, grid connection and development
  roads: {cost_per_m: 120, entry: [376450, 4640850]}  # from the county road
finance:
  discount_rate_percent: 5          # real, before tax
  years: 25
  price_per_mwh: 60

losses:                             # in percent, after wakes, modes and cables
  availability: 3
