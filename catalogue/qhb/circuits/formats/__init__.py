"""System files: how their TOML becomes a circuit and its drives, and the examples that come with qhb."""
