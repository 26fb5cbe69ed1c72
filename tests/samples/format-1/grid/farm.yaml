format: 1
turbine: nrel_5MW
wind: {file: ../north.csv}
site:
  boundary: [[0, 0], [2666, 0], [2666, 2666], [0, 2666]]
layout:
  turbines: 8
  pattern: {kind: grid, direction: 0, row_spacing: {min: 800}}
losses: {availability: 3}
uncertainty: {wind_speed_percent: 3, interannual_percent: 5, energy_percent: 4}
