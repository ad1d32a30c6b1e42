"""What hours in the standard syntax mean. The places and their hours are invented."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st
from opening_hours import OpeningHours, State

from retour.models.hours.periods import check_hours, hours_warning, open_periods

PLACES = {
    "munich": ("Europe/Berlin", (48.14, 11.58)),
    "london": ("Europe/London", (51.51, -0.13)),
    "oslo": ("Europe/Oslo", (59.91, 10.75)),
    "tromso": ("Europe/Oslo", (69.65, 18.96)),
    "reykjavik": ("Atlantic/Reykjavik", (64.15, -21.94)),
    "sydney": ("Australia/Sydney", (-33.87, 151.21)),
    "bangkok": ("Asia/Bangkok", (13.75, 100.5)),
    "salzburg": ("Europe/Berlin", (47.8, 13.05)),  # in Austria, whatever zone its region was given
}


def arguments(text, day, place, country):
    check_hours(text)
    zone, near = ZoneInfo(PLACES[place][0]), PLACES[place][1]
    begin = datetime.fromisoformat(day).replace(tzinfo=zone)
    return text, zone, country, near, begin.timestamp(), (begin + timedelta(days=1)).timestamp()


def spans(text, day, place="munich", country=None):
    given = arguments(text, day, place, country)
    clocks = (
        [f"{datetime.fromtimestamp(end, given[1]):%H:%M}" for end in ends] for ends in open_periods(*given)
    )
    return " ".join(f"{opens}-{closes.replace('00:00', '24:00')}" for opens, closes in clocks)


def doubt(text, day, place="munich", country=None):
    return hours_warning(*arguments(text, day, place, country))


@pytest.mark.parametrize(
    ("text", "place", "day", "expected"),
    [
        # The almanac has 03:54-22:44 and 09:18-15:12 for Oslo, and 05:41-20:05 for Sydney.
        ("sunrise-sunset", "oslo", "2026-06-21", "03:54-22:44"),
        ("sunrise-sunset", "oslo", "2026-12-21", "09:18-15:12"),
        ("sunrise-sunset", "sydney", "2026-12-21", "05:41-20:05"),
        ("10:00-(sunset-01:00)", "oslo", "2026-12-21", "10:00-14:12"),
        ("sunrise-sunset", "tromso", "2026-06-21", "00:00-24:00"),
        ("sunrise-sunset", "tromso", "2026-12-21", ""),
        ("Su 09:00-sunset", "reykjavik", "2026-06-21", "09:00-24:00"),
        ("16:00-sunset", "oslo", "2026-12-21", ""),
        ("dusk-19:00", "munich", "2026-06-21", ""),
        ("sunset-sunrise", "oslo", "2026-12-21", "00:00-09:18 15:12-24:00"),
    ],
)
def test_the_sun_is_that_of_the_place(text, place, day, expected):
    def minutes(text):
        return [int(clock[:2]) * 60 + int(clock[3:]) for clock in text.replace("-", " ").split()]

    assert minutes(spans(text, day, place)) == pytest.approx(minutes(expected), abs=2)


MONDAY, TUESDAY, SATURDAY, SUNDAY = "2026-06-08", "2026-06-09", "2026-06-13", "2026-06-14"


@pytest.mark.parametrize(
    ("text", "day", "expected", "is_sure"),
    [
        ('Mo-Fr 10:00-12:00 || "by appointment"', MONDAY, "10:00-12:00", True),
        ('Mo-Fr 10:00-12:00 || "by appointment"', SATURDAY, "", True),
        ('Mo-Fr 10:00-12:00 || unknown "ring; or write"', SATURDAY, "", True),
        ("Mo-Fr 10:00-12:00 || unknown", SATURDAY, "", True),
        ('Sa "call first"', SATURDAY, "", True),
        ('10:00-18:00; Sa "call first"', SATURDAY, "", True),
        ('10:00-18:00; "guided tours too"', SATURDAY, "10:00-18:00", True),
        ('"Temporarily closed"', MONDAY, "", True),
        ('Sa 10:00-12:00 "by appointment"', SATURDAY, "", True),
        ('Sa 10:00-12:00 "if it is dry"', SATURDAY, "10:00-12:00", False),
        ('"summer":10:00-12:00', SATURDAY, "10:00-12:00", False),
        ('Sa 12:00-18:00 open "hall" || 08:00-20:00 open "yard"', SATURDAY, "08:00-20:00", True),
        ("Sa off || 08:00-20:00", SATURDAY, "", True),
        ('unknown "ask at the desk"', MONDAY, "00:00-24:00", False),
        ("17:00+", MONDAY, "17:00-24:00", False),
        ("Mo-Fr", MONDAY, "00:00-24:00", False),
        ("24/7", MONDAY, "00:00-24:00", True),
        ("off", MONDAY, "", True),
        ("24/7 closed", MONDAY, "", True),
        ("Mo off", MONDAY, "", True),
        ("Mo off", TUESDAY, "00:00-24:00", False),
        ("Mo-Sa 09:00-12:00; 14:00-18:00", MONDAY, "09:00-12:00 14:00-18:00", True),
        ("Mo-Sa 09:00-12:00; 14:00-18:00", SUNDAY, "", True),
        ("Mo 09:00-12:00; Mo 14:00-18:00", MONDAY, "09:00-12:00 14:00-18:00", True),
        ("Mo-Sa 09:00-18:00; Sa 10:00-14:00", SATURDAY, "10:00-14:00", True),
        ("Mo, We, Fr 10:00-12:00, 14:00-16:00", MONDAY, "10:00-12:00 14:00-16:00", True),
        ("10:00-18:00; Mo, Tu off", MONDAY, "", True),
        ("09:00-18:00; 12:00-13:00 off", MONDAY, "09:00-12:00 13:00-18:00", True),
        ("24/7; 22:00-06:00 off", MONDAY, "06:00-22:00", True),
        ("Fr 18:00-02:00; Sa 18:00-02:00", SATURDAY, "00:00-02:00 18:00-24:00", True),
        ("Fr 18:00-26:00; Sa off", SATURDAY, "00:00-02:00", True),
        ("18:00-02:00; Su off", MONDAY, "18:00-24:00", True),
        ("Mar Su[-1]-Oct Su[-1]: 09:00-19:00", MONDAY, "09:00-19:00", True),
    ],
)
def test_rules_mean_what_their_writer_meant(text, day, expected, is_sure):
    assert spans(text, day) == expected
    assert doubt(text, day) == (None if is_sure else "hours_unknown")


@pytest.mark.parametrize(
    ("rule", "place", "country", "day", "is_open", "is_sure"),
    [
        ("PH off", "munich", None, "2026-10-03", False, True),
        ("PH off", "munich", None, "2026-10-02", True, True),
        ("PH off", "salzburg", None, "2026-10-26", False, True),
        ("PH off", "bangkok", None, "2026-04-13", False, True),
        ("PH off", "london", None, "2026-04-06", False, True),  # Easter Monday, which Scotland lacks
        ("PH off", "london", "UK", "2026-08-31", False, True),
        ("PH off", "london", "GB-SCT", "2026-08-31", True, True),
        ("PH off", "munich", "de-by", "2026-01-06", False, True),
        ("PH off", "munich", "DE-BE", "2026-01-06", True, True),
        ("PH off", "munich", "DE", "2026-01-06", True, False),
        ("PH off", "munich", "XX", "2026-10-02", True, False),
        ("PH -1 day off", "munich", None, "2026-10-02", False, True),
        ("PH Su closed", "munich", None, "2026-10-03", False, True),
        ("PH Su closed", "munich", None, "2026-10-11", False, True),
        ("PH Mo-Fr off", "munich", None, "2026-10-02", True, True),
        ("Dec PH,Mo off", "munich", None, "2026-10-03", True, True),
        ("SH off", "munich", "DE-BY", "2026-08-20", False, True),
        ("SH Mo-Fr off", "munich", "DE-BY", "2026-10-14", True, True),
        ("SH off", "london", None, "2026-08-20", True, False),
        ("SH 09:00-20:00", "london", None, "2026-08-20", True, True),
    ],
)
def test_a_holiday_shuts_the_place_or_is_said_to_be_unknown(rule, place, country, day, is_open, is_sure):
    text = f"10:00-18:00; {rule}"
    assert spans(text, day, place, country) == ("10:00-18:00" if is_open else "")
    assert doubt(text, day, place, country) == (None if is_sure else "holidays_unknown")


@st.composite
def plain_rules(draw):
    """Within a day, and with no selector twice: there the library needs no correction."""
    selectors = [
        "Mo-Fr",
        "Sa,Su",
        "We",
        "Th-Tu",
        "Jun",
        "Jun 10-Jun 12",
        "week 24 Mo",
        "Tu[2]",
        "May-Jul: Fr",
    ]
    rules = []
    for number, days in enumerate(draw(st.lists(st.sampled_from(selectors), min_size=1, unique=True))):
        hours = sorted(draw(st.sets(st.integers(0, 24), min_size=4, max_size=4)))[
            : draw(st.sampled_from([2, 4]))
        ]
        times = ",".join(f"{a:02}:00-{b:02}:00" for a, b in zip(hours[::2], hours[1::2], strict=True))
        what = draw(st.sampled_from([times, times, "off", f"{times} off"])) if number else times
        rules.append(f"{draw(st.sampled_from(['; ', ', '])) * bool(number)}{days} {what}")
    return "".join(rules)


@given(plain_rules())
def test_plain_rules_agree_with_the_library(text):
    zone = ZoneInfo("Europe/Berlin")
    begin, end = datetime(2026, 6, 8, tzinfo=zone), datetime(2026, 6, 15, tzinfo=zone)
    intervals = OpeningHours(text, zone).intervals(begin, end)
    expected = tuple((a.timestamp(), b.timestamp()) for a, b, state, _ in intervals if state == State.OPEN)
    assert open_periods(text, zone, None, (48, 11), begin.timestamp(), end.timestamp()) == expected
