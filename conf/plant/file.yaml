# Your own A and B, and optionally Q, R, state_node, input_node and graph. See docs/plants.md.
_target_: twostep.load_plant
path: ???  # .mat, .npz, .json, .yaml, .xlsx, or a folder of A.csv, B.csv, ... or A.mtx, B.mtx, ...
dt: null  # the sample time, if the file holds a continuous-time plant
discretization: zoh  # zoh (exact, dense) or euler (keeps A sparse)
continuous: null  # true or false overrules what the file and dt imply about A and B
