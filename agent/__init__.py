"""shipfuel: fuel, emissions and EEOI from a vessel's own instruments.

The modules of this package are internal. docs/compatibility.md lists what programs may rely on.
"""

__version__ = "0.1.0"
