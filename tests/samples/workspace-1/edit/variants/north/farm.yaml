# A variant of farm.yaml, from `windscout edit`.
name: 'farm: North'
turbine: nrel_5MW
wind:
  file: '../../../north.csv'
  direction_step: 30
site:
  boundary: [[0, 0], [2666, 0], [2666, 2666], [0, 2666]]
  exclusions:
  - name: '=Miller''s: #1'
    file: drawn-1.csv
    setback: 25.5
layout:
  initial: layout.csv
  pinned: [T1]
