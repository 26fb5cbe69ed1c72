# An offshore lease in two parts, crossed by a pipeline, with a neighbouring farm upwind. All of it is made up.
name: Example Bank

turbine: iea_15MW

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

layout:
  turbines: 18                      # no initial layout: a start is made on both parts
  neighbors:                        # cast wakes, but are neither moved nor counted
    - {file: offshore/neighbour.csv, crs: "EPSG:32631", turbine: iea_10MW}

losses:                             # in percent, after wakes; they do not change the layout
  availability: 4
  electrical: 2.5
uncertainty:                        # standard deviations, for P75 and P90
  wind_speed_percent: 3
  interannual_percent: 5            # of one year's energy
  energy_percent: 4
