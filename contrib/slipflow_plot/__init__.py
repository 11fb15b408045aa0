"""The parts of contrib/plot."""
