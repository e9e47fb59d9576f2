"""From a scan and its settings to a `Result`, through every stage."""

from rebarscan.analysis.pipeline import Measured, analyze, measure, measure_bar, survey_of
from rebarscan.analysis.result import Result

__all__ = ["Measured", "Result", "analyze", "measure", "measure_bar", "survey_of"]
