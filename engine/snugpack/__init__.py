"""Pack 3D parts densely. The names in `__init__.pyi` are the public API; the modules behind them are private.

Each loads on first use, so that `snugpack --help` does not wait for numpy and numba.
"""

import lazy_loader

from snugpack.version import VERSION

__version__ = VERSION
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
