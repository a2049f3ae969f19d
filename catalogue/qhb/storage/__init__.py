"""Reading, growing and auditing a catalogue file."""
