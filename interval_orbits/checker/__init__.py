"""The certificate checker: the only code that a verdict rests on.

It imports the standard library and python-flint alone, so this folder can be copied out and run
as `python -m checker CERTIFICATE`. docs/certificates.md leads to the proof of each rule.
"""

from .core.report import Report
from .core.strict_json import Malformed, loads
from .verify import check

__all__ = ["Malformed", "Report", "check", "loads"]
