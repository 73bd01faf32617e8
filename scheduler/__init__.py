"""The study protocol, cycles and their forecast, what is due when, and campaigns."""
