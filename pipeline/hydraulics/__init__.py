"""EPANET models: calibration and leak localisation."""
