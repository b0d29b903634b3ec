"""VE over a season, from time at risk (Halloran et al. 2007; Halloran and Longini 2001)."""
