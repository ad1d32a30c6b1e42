"""Runs retour on Kafka and Redis. `EventProducer` and `ItineraryConsumer` are small clients of its topics.

The subpackages are the programs (`worker`, `gateway`, `feeds`) and their support (`clients`, `process`). The
modules here define what the programs share: the connection, the topics and the data in Redis.
"""

import lazy_loader

# __init__.pyi lists the exports. Each is imported when first used, which keeps the command line quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
