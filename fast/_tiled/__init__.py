"""The report's method, and nothing else."""
