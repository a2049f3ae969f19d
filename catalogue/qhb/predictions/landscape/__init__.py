"""Every resonance in a window of drive frequency, and the frequencies that stay free."""
