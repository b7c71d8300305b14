"""One reader per file format. `twostep.plants.files.read_variables` chooses among them.

A reader takes a path and a `Request`, and returns the variables that it found. It knows nothing of
plants. A format that holds one matrix takes a path and a name instead, and is listed in `folder`.

    name    what the caller asks for, such as A
    key     what the file calls it, such as a
    struct  a variable that holds others, its fields: a MATLAB struct or a nested mapping
    place   where a message says that the trouble is: a file, a sheet, or sys.A
"""
