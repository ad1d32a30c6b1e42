from .connection import Connection as Connection
from .connection import Unreachable as Unreachable
from .consumer import ItineraryConsumer as ItineraryConsumer
from .producer import EventProducer as EventProducer
