"""Pack 3D parts densely. The names in `__init__.pyi` are the public API; the modules behind them are private.

Each loads on first use, so that `snugpack --help` does not wait for numpy and numba.
"""

import lazy_loader

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
