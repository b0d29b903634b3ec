"""What the `vecore` command does, apart from starting the dashboard."""
