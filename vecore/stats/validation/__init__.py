"""VE corrected by a tested sample of the cases, and its sensitivity to selective testing."""
