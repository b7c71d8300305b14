"""What the variables of a file mean for a plant. `twostep.plants.load` calls these in turn.

`source` finds our names in the file, and keeps account of what is used. `dynamics`, `cost`,
`disturbance`, `outputs`, `nodes` and `time_base` each make one part of the plant.
"""
