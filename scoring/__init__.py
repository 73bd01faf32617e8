"""Instruments as data, scores, change and psychometrics. Pure: no clock, network or database."""
