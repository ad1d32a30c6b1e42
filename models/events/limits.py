"""Sets the limits on input, each well above real use. An event that exceeds one is rejected at once."""

MAX_EVENT_BYTES = 512 * 1024  # half of Kafka's default record size
MAX_ID_LENGTH = 200
MAX_TEXT_LENGTH = 1000
MAX_POIS_PER_REGION = 10_000
MAX_TAGS = 100  # of a POI
MAX_SHOWTIMES = 300  # of a POI
MAX_DAYS_PER_TOUR = 31  # also the span from a tour's first morning to its last evening
MAX_MUST_VISITS = 1000
MAX_WISHES_OF_A_KIND = 200  # each of reservations, breaks, their places, further visits and `keep_order`
MAX_CHOICES = 1000  # the entries of all `one_of` lists
MAX_LINES = 20
MAX_GRACE_MINUTES = 1440
MAX_ORDER_PAIRS = 2000
MAX_PARTY = 10_000  # people
MAX_STREETS_BYTES = 128 << 20  # a map and its timetables, packed
STREETS_PART_BYTES = 256 << 10
MAX_STOPS_PER_TRIP = 1000

REGION_IS_FULL = f"poi: the region has {MAX_POIS_PER_REGION:,} POIs already, which is the limit"
