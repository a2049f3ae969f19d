"""What a user asks about: frames, operators and oscillators, and the series that answer. Light to import."""
