"""To be removed."""

from qhb.predictions.resonance.under_drive import computational_states

__all__ = ["computational_states"]
