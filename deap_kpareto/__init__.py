"""Selection by k-Pareto optimality (Ruppert, Aleksandrova and Engel, AISTATS 2022)."""

from .scores import po_count, po_prob

__version__ = "0.1.0"

__all__ = ["po_count", "po_prob"]
