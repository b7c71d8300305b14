# Agents that drift towards their neighbours, on a generated graph or on your own edge list.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.graph
kind: ring  # ring, tree, geometric or directed
n: 20  # nodes, with one state each
density: 1.0  # the share that has an actuator, from the first node on
jitter: 0.0  # scales each link by a seeded factor in 1 ± jitter
seed: 0  # seeds the jitter, and the graph if it is random
degree: null  # how many others a node hears; null is 2, 3, about 5 and 2 for the four kinds
path: null  # your own graph in place of kind, n and degree: .graphml, .gml, or lines `from to [weight]`
edges: null  # or the same as a list, as in plant.edges=[[1,2],[2,3]]
directed: null  # true if your own links go one way; GraphML and GML say so themselves
coupling: 1.0  # 1/s, the rate at which a link closes a difference
growth: 0.0  # 1/s: stable below 0, unstable above
input_weight: 1.0  # per (m/s)²; 1 m costs 1
disturbance: 1.0  # (m/s)² s, the intensity of a white velocity of each agent
dt: null  # s, the sample time; null takes 0.8 of the fastest node's time constant
discretization: euler  # euler (keeps A sparse) or zoh (exact, dense)
feedback: state  # or output: the controller then has only the measurements
sensor_density: 1.0  # the share of the nodes that are measured, from the first on
sensor_noise: 1.0  # m², the variance of the measurement noise
