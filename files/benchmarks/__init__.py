"""Reads the literature's benchmark files: POP, OPLib, OPTW, TSPLIB, ATSP, SOP and SOPLIB."""

from .benchmark import Benchmark
from .reading import read_benchmark

__all__ = ["Benchmark", "read_benchmark"]
