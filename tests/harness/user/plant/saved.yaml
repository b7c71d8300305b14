_target_: toys.saved_plant
path: ???
