"""Category-learning experiments on spiking neural models, from pixels to choices.

>>> import spikecat
>>> result = spikecat.run("posner-keele")  # doctest: +SKIP

`__init__.pyi` lists the public names. Each is imported when first used, so that `import spikecat`
stays quick.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
