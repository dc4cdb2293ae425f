"""Other programs, run so that they can be stopped and never outlive us."""
