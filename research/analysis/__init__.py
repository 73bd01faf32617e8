"""The report on a whole study. Importing this package loads neither pandas nor plotting."""
