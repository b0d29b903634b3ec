"""An analysis as a file, and back."""
