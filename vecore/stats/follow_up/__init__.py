"""VE of a cohort that is followed from its dates, by a Cox model in calendar time."""
