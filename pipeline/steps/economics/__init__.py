"""The economics: each input from its best source, then the ELL, the indicators and the plan."""

from pipeline.steps.economics.inputs import leak_model
from pipeline.steps.economics.step import ell_inputs, work_out_economics

__all__ = ["ell_inputs", "leak_model", "work_out_economics"]
