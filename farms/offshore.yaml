# An offshore lease in two parts, crossed by a pipeline, with a neighbouring farm upwind. All of it is made up.
# The search chooses how many turbines to build, and of which type, for the least cost of energy.
name: Example Bank
objective: lcoe                     # or npv, or energy

turbine: iea_15MW
turbine_types: {iea_10MW: iea_10MW} # NAME: a turbine of FLORIS's library, or a file

wind:
  file: ../wind_roses/westerly.csv  # Weibull sectors
  height: 120                       # sheared from here to the hub
  shear: 0.1

site:
  # One GeoJSON file holds the lease and the pipeline; `where` picks by attribute.
  # It is in longitude and latitude, so distances and the x,y of results are in the site's UTM zone.
  boundary: {file: offshore/lease.geojson, where: {kind: lease}}
  setback: 0.5D                     # blades stay inside the lease
  exclusions:
    - {file: offshore/lease.geojson, where: {kind: pipeline}, setback: 500, name: Pipeline}
  spacing: {along: 5D, across: 3.5D, direction: 240}  # wider along the prevailing wind
  depth: {file: offshore/depth.asc, crs: "EPSG:32631", unit: m}

layout:
  turbines: {min: 14, max: 24}      # no initial layout: a start is made on both parts
  max_capacity_mw: 300              # what the grid connection takes
  types: [iea_15MW, iea_10MW]       # one of them for all turbines, unless `mix_types: true`
  neighbors:                        # cast wakes, but are neither moved nor counted
    - {file: offshore/neighbour.csv, crs: "EPSG:32631", turbine: iea_10MW}

# The prices below are examples, and no defaults. They are in 2023 dollars, after NREL's Cost of Wind Energy
# Review (2024 edition) and its model ORBIT. The price of a MWh and the foundations' slope are made up.
cables:
  substations:
    - {name: OSS, x: 537400, y: 6186300, max_feeders: 6}  # in the working system; turbines keep their spacing
  types:
    "185": {capacity_mw: 45, cost_per_m: 242, ohm_per_km: 0.128}
    "630": {capacity_mw: 90, cost_per_m: 650, ohm_per_km: 0.04}
  voltage_kv: 66                    # with the resistances, this turns electrical losses on
  exclusions:                       # a reef, which cables go round
    - [[535300, 6185700], [536000, 6185500], [536200, 6186200], [535600, 6186500]]

costs:
  currency: USD
  turbine: {iea_15MW: 54e6, iea_10MW: 36e6}  # with installation and soft costs
  foundation:                       # [depth, price]; no turbine stands where its table ends
    iea_15MW: [[20, 9.8e6], [50, 14.1e6]]
    iea_10MW: [[20, 6.5e6], [50, 9.4e6]]
  turbine_per_year: {iea_15MW: 2e6, iea_10MW: 1.35e6}
  fixed: 144e6                      # substation, development and lease
finance:
  discount_rate_percent: 4          # real, before tax
  years: 25
  price_per_mwh: 130

losses:                             # in percent, after wakes and cables
  availability: 4
  export: 1.5                       # beyond the substation
uncertainty:                        # standard deviations, for P75 and P90
  wind_speed_percent: 3
  interannual_percent: 5            # of one year's energy
  energy_percent: 4
