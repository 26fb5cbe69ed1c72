# Nine turbines for wake steering, after Menhorn (2024), §19.4. The source only draws its layout: this is a
# stand-in with three clusters of three, in steps of 3.5 D downwind and 0.5 D across.
#     windscout steer farms/nine.yaml --direction 270 --speed 7.5
format: 1
name: Nine turbines
turbine: nrel_5MW

wind:
  file: ../wind_roses/westerly.csv
  shear: 0.12
  turbulence_intensity: 0.06

site:
  boundary: [[-200, -300], [3728, -300], [3728, 426], [-200, 426]]

layout:
  initial: [[0, 0], [441, 63], [882, 126], [1323, 0], [1764, 63], [2205, 126], [2646, 0], [3087, 63], [3528, 126]]
