"""Protein inference and label-free quantification.

The names in `__all__` are the public API. They load on first use, so that importing the package
(and with it every node's help) stays instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from abundia.errors import AbundiaError
from abundia.options.comparison import ComparisonOptions
from abundia.options.confidence import ConfidenceOptions
from abundia.options.execution import ExecutionOptions
from abundia.options.extraction import ExtractionOptions
from abundia.options.inference import InferenceOptions
from abundia.options.quantification import QuantificationOptions
from abundia.options.response import ResponseOptions
from abundia.version import __version__

if TYPE_CHECKING:
    from abundia.data.analysis import Analysis
    from abundia.pipeline.compare import compare
    from abundia.pipeline.convert import convert
    from abundia.pipeline.extract import extract
    from abundia.pipeline.infer import infer
    from abundia.pipeline.outputs import write_mztab, write_report, write_table
    from abundia.pipeline.predict import predict
    from abundia.pipeline.quantify import quantify
    from abundia.pipeline.run import run
    from abundia.pipeline.train import Training, train

__all__ = [
    "AbundiaError",
    "Analysis",
    "ComparisonOptions",
    "ConfidenceOptions",
    "ExecutionOptions",
    "ExtractionOptions",
    "InferenceOptions",
    "QuantificationOptions",
    "ResponseOptions",
    "Training",
    "__version__",
    "compare",
    "convert",
    "extract",
    "infer",
    "predict",
    "quantify",
    "run",
    "train",
    "write_mztab",
    "write_report",
    "write_table",
]

_HOMES = {
    "Analysis": "data.analysis",
    "Training": "pipeline.train",
    "write_mztab": "pipeline.outputs",
    "write_report": "pipeline.outputs",
    "write_table": "pipeline.outputs",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'abundia' has no attribute '{name}'")
    return getattr(import_module(f"abundia.{_HOMES.get(name, f'pipeline.{name}')}"), name)


def __dir__() -> list[str]:
    return list(__all__)
