"""Where one process is resonant, and how strongly."""
