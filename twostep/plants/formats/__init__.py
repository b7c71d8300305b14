"""One reader per file format. `twostep.plants.files.read_variables` chooses among them."""
