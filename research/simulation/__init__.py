"""A simulated cohort, for the demo and for trying analyses before anyone has enrolled."""

from research.simulation.cohort import simulate_cohort

__all__ = ["simulate_cohort"]
