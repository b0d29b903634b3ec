"""The parts of the Adjusted page."""
