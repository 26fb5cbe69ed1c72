turbine: nrel_5MW
wind: {file: ../north.csv, direction_step: 10}
site:
  boundary:
  - [0, 0]
  - [2000, 0]
  - [2000, 2000]
  - [0, 2000]
layout: {turbines: 6, pattern: grid}
