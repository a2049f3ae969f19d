"""What a user asks about: frames, operators and oscillators. Light to import."""
