"""An interior-point method for the paper's step two, which keeps the columns of the taps apart.

| file | holds |
|---|---|
| `problem` | step two as a Euclidean norm plus induced norms |
| `method` | the iteration, and the duality gap on which it stops |
| `euclidean`, `peaks` | those two terms, each with its primal and dual variables |
| `images` | the map to E inside the Euclidean norm |
"""
