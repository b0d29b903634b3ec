"""A cohort that is followed from its dates of entry, dose, event and exit."""
