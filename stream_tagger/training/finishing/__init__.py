"""Makes a model of a trainer's draft: assembled, scored, cut to size and calibrated."""
