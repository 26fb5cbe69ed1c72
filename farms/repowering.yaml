# A repowering: three old turbines stay, and five larger ones are placed beside them. All of it is made up.
name: Example Marsh

turbine: iea_10MW                   # of every row whose `turbine` cell is empty
turbine_types:
  old: nrel_5MW

wind:
  file: ../wind_roses/westerly.csv
  height: 120
  shear: 0.16
  turbulence_intensity: 0.08

site:
  crs: EPSG:25832                   # of all plain coordinates, here and in turbines.csv
  boundary:
    - [500000, 5970000]
    - [502400, 5970000]
    - [502900, 5970900]
    - [502300, 5971800]
    - [500000, 5971800]
  exclusions:
    - [[501250, 5970700], [501650, 5970650], [501700, 5971050], [501300, 5971100]]  # a pond
  setback: 0.5D
  spacing: 3D                       # between two types, the larger rotor counts

layout:
  initial: repowering/turbines.csv
  locked: [K1, K2, K3]
  max_move: 400                     # the new ones stay near their permitted places
