# Your own A and B, and optionally weights, a disturbance and a network. See docs/plant-files.md.
defaults:
  - shared/augment@_here_
  - _self_
_target_: twostep.load_plant
path: ???  # .mat (Dymola's too), .npz, .json, .yaml, .xlsx, or a folder of A.csv, B.csv, ... or A.mtx, B.mtx, ...
dt: null  # the sample time, if the file holds a continuous-time plant
discretization: zoh  # zoh (exact, dense) or euler (keeps A sparse)
continuous: null  # true or false overrules what the file and dt imply about A and B
ignore: null  # variables of the file to leave out, as in plant.ignore=[R,E]
names: null  # the file's variable for any of ours, as in +plant.names.A=Ad or +plant.names.A=sys.A
feedback: state  # or output, which also reads C, D and V, or C2, D22 and D21. See docs/output-feedback.md
graph: null  # a .graphml or .gml file that says who hears whom, in place of the file's graph
