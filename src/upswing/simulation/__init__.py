"""Made-up data with a known truth, for trying the product and for testing it."""

from upswing.simulation.outbreak import Simulation, simulate

__all__ = ["Simulation", "simulate"]
