"""The damped Duffing oscillator, from the same stored diagrams without quantum bonds."""
