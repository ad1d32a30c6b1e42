"""Plans tours. `Replanner` keeps live ones good, and `solve` takes one problem or benchmark file."""

import lazy_loader

# __init__.pyi lists the exports. Each is imported when first used, as numba takes a while to load.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
