"""What our own command line and window need beyond the public API. Any release may change it.

They import the library through `snugpack` itself, this module and `optimizers.frontend` alone.
The names are in `frontend.pyi`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub("snugpack", __file__)
