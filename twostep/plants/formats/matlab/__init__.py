"""MATLAB's and Octave's files. `mat` tells the versions apart, and is the place to start."""
