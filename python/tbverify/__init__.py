"""Checks the mathematics printed in epidemic-model papers.

>>> import tbverify
>>> report = tbverify.check("kalu2012")        # a file, or a bundled paper
>>> report.errata[0].correction                # doctest: +SKIP
>>> tbverify.derive("kalu2012").r0.to_sympy()  # doctest: +SKIP
"""

from tbverify._command import Error
from tbverify._derivation import Derivation, Formula, Result, derive
from tbverify._report import Finding, Report, check
from tbverify._sympy import to_sympy

__all__ = ["Derivation", "Error", "Finding", "Formula", "Report", "Result", "check", "derive", "to_sympy"]
