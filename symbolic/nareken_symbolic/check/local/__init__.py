"""Claims near the calibration of a model that states no ranges, such as a Dynare file."""
