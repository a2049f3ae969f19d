"""The error of a figure, the reasons to doubt it, and when brute force stands in for the series."""
