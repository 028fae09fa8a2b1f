"""The economics: each input from its best source, then the ELL, the indicators and the plan."""

from pipeline.steps.economics.inputs import leak_model
from pipeline.steps.economics.step import compute_economics, ell_inputs

__all__ = ["compute_economics", "ell_inputs", "leak_model"]
