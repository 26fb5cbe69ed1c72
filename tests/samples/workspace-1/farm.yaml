turbine: nrel_5MW
wind: {file: north.csv, direction_step: 30}
site:
  boundary: [[0, 0], [2666, 0], [2666, 2666], [0, 2666]]
layout:
  initial: [[300, 300], [1300, 900], [2300, 300]]
