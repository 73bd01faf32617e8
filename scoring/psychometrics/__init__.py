"""Psychometric methods on numpy and scipy, a module each. `cyclenote.psychometrics` is their public face."""
