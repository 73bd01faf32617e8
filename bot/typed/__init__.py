"""Dates, times and places as people type them.

Each reader returns every reading: none when it does not understand, several when she must be asked.
"""
