objective: lcoe
turbine: {file: nrel_5MW, sound_power: 106, class: A}
turbine_types:
  big: {file: iea_10MW, sound_power: 109, class: A}
wind: {file: ../format-1/north.csv, direction_step: 10}
site:
  boundary: [[0, 0], [2666, 0], [2666, 2666], [0, 2666]]
  houses: [[1333, 3300], [-900, 400]]
layout:
  initial: [[300, 500], [1300, 500], [2300, 500]]
  locked: [T1]
  pinned: [T2]
  turbines: {min: 3, max: 5}
  max_capacity_mw: 35
  types: [nrel_5MW, big]
  mix_types: true
  round_to: 1
limits:
  noise: {day: 55, night: 42}
  flicker: {hours_per_year: 30, latitude: 52}
  turbulence: {ambient: 0.1}
cables:
  substations: [{name: Hub, x: 1333, y: 1333, max_feeders: 3}]
  types: {thin: {capacity_mw: 20, cost_per_m: 100, ohm_per_km: 0.2}}
  voltage_kv: 33
costs:
  currency: EUR
  turbine: {nrel_5MW: 6e6, big: 14e6}
  turbine_per_year: 2e5
  fixed: 8e6
  roads: {cost_per_m: 100, entry: [0, 0]}
finance: {discount_rate_percent: 5, years: 20, price_per_mwh: 70}
