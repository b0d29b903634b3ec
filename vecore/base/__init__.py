"""What every layer uses: errors, notes, number formats and arrays."""
