"""Brings rosters, earlier responses and period history into a study."""
