# The plant is each of a list in turn.
_target_: twostep.Stress
kind: plants
plants: ???  # files, as in [light.mat,heavy.mat], or changes to the plant, as in [{rho:0.9},{rho:1.2}]
