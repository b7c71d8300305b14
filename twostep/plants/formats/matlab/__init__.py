"""MATLAB's `.mat` files. `mat` tells the versions apart, and is the place to start."""
