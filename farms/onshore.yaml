# An onshore site with houses and a road, all in longitude and latitude. All of it is made up.
name: Example Ridge

turbine: nrel_5MW

wind:
  file: ../wind_roses/westerly.csv  # directions from true north; they are turned to the map's grid
  height: 120
  shear: 0.2
  turbulence_intensity: 0.1
  air_density: 1.12

site:
  boundary: onshore/boundary.csv    # its headings say longitude and latitude
  setback: 0.5D
  exclusions:
    - {file: onshore/houses.csv, setback: [600, 4H], name: Houses}  # the larger: 600 m or 4 tip heights
    - {file: onshore/road.geojson, setback: 1.1H, name: Road}
  spacing: 3D

layout:
  turbines: 10
