"""Hours as people write them. The spellings are invented, and their meanings model-labelled."""

from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from retour.models.events import parse_event
from retour.models.hours.free_text import read_hours, read_showtimes
from retour.models.hours.free_text.tokenizer import language_codes, vocabulary
from retour.models.hours.periods import open_periods

SPELLINGS = {
    "Tu-Su 10:00-17:00": [
        *("Tue-Sun 10:00-17:00", "Tuesday to Sunday, 10am to 5pm", "10 a.m. – 5 p.m. Tues.-Sun.", "TUE - SUN: 10-5"),
        *("du mardi au dimanche de 10h à 17h", "Di.–So. 10–17 Uhr", "de martes a domingo de 10:00 a 17:00 h"),
        *("da martedì a domenica dalle 10.00 alle 17.00", "terça a domingo, das 10h às 17h", "di t/m zo 10.00-17.00 uur"),
        *("tirsdag-søndag kl. 10-17", "tis–sön 10–17", "ti–su klo 10–17", "od wtorku do niedzieli 10:00-17:00"),
        *("Út–Ne 10–17 hod.", "keddtől vasárnapig 10-17 óráig", "Marți - Duminică: 10:00 - 17:00", "Salı-Pazar 10.00-17.00"),
        *("со вторника по воскресенье с 10:00 до 17:00", "вт-нд 10:00-17:00", "Τρίτη έως Κυριακή 10 π.μ.–5 μ.μ."),
        *("火曜日〜日曜日 午前10時〜午後5時", "火～日　１０：００～１７：００", "周二至周日 10:00-17:00", "週二至週日 上午10點至下午5點"),
        *("화요일~일요일 오전 10시~오후 5시", "من الثلاثاء إلى الأحد ١٠:٠٠ ص - ٥:٠٠ م", "วันอังคาร-วันอาทิตย์ 10.00-17.00 น."),
        *("Thứ 3 - Chủ nhật: 10h00 - 17h00", "Selasa-Minggu pukul 10.00-17.00 WIB", "Mar-Dom 10-17"),
    ],
    "09:00-18:00": ["9h-18h", "9 h - 18 h", "0900-1800", "9:00-6:00", "9-6", "9a-6p", "9:00 AM - 6:00", "9時～18時"],
    "09:30-17:30": ["9h30-17h30", "9 h 30 à 17 h 30", "9.30-5.30pm", "9時半〜17時30分"],
    "Mo-Fr 09:00-17:00": ["Mo-Fr 9-17 Uhr", "Weekdays 9-5", "M-F 9am-5pm", "Mo-Fr 9:00-5:00", "Mo-Fr 09:00-17:00;", "L-V 9-17"],
    "Mo-Su 09:00-17:00": ["Daily 9am to 5pm", "9am-5pm, 7 days a week", "täglich von 9 bis 17 Uhr", "7j/7 9h-17h"],
    "Jun-Sep 00:00-24:00": ["Jun-Sep 24/7", "June to September: open 24 hours"],
    "24/7": ["Open 24 hours", "24h", "24h/24 7j/7", "круглосуточно", "24時間営業", "Always open"],
    "Mo 09:00-17:00; We 13:00-17:00,18:00-21:00; Th 00:00-24:00; Tu off": [
        "Monday: 9:00\u202fAM\u2009–\u20095:00\u202fPM; Tuesday: Closed; Wednesday: 1:00 – 5:00 PM, 6:00 – 9:00 PM; Thursday: Open 24 hours",
        "['Monday: 9 AM–5 PM', 'Tuesday: Closed', 'Wednesday: 1–5 PM, 6–9 PM', 'Thursday: Open 24 hours']",
        "Monday\n9 AM–5 PM\nTuesday\nClosed\nWednesday\n1–5 PM\n6–9 PM\nThursday\nOpen 24 hours",
    ],
    "Mo-Su 09:00-18:00; Tu off": ["tous les jours sauf le mardi de 9h à 18h", "Daily 9-6 except Tuesdays", "Daily 9am-6pm (closed Tue)", "Closed Tuesday, daily 9-6"],
    "09:00-17:00; Mo off": ["9:00-17:00 月曜休館", "9:00～17:00（定休日：月曜日）", "9-17, montags geschlossen", "09:00-17:00 周一闭馆"],
    "Mo-Fr 09:00-17:00; Sa 10:00-14:00": ["9-17 Mon-Fri, 10-14 Sat", "Mon-Fri 9-5 Sat 10-2", "Mo-Fr 09:00-17:00\nSa 10:00-14:00", "9-5 Mon-Fri / Sat 10-2"],
    "Mo-Fr 09:00-17:00; Sa,Su off": ["Closed Sat and Sun. Mon-Fri 9-5", "Mon-Fri 9-5, Sat & Sun closed", "9-5 Mon-Fri closed Sat/Sun"],
    "10:00-18:00; Mo,PH off; Dec 25 off": ["10-18, closed Mondays, public holidays and 25 December"],
    "10:00-18:00; Sa 10:00-14:00": ["10-18, Sat 10-14"],
    "Mo-Sa 09:00-12:00,14:00-18:00": ["Mo-Sa 09:00-12:00\n14:00-18:00", "Mo-Sa 09:00-12:00; 14:00-18:00", "Mon-Sat 9-12 & 2-6", "lun-sam 9h-12h 14h-18h"],
    "Mo-Sa 09:00-13:00, Mo-Fr 15:00-19:00": ["Mo-Sa 9-13 Uhr\nMo-Fr 15-19 Uhr"],
    "09:00-17:00; 12:00-13:00 off": ["9-5, closed for lunch 12-1"],
    "Apr-Oct Mo-Fr 09:00-18:00; Apr-Oct Sa 10:00-14:00; Nov-Mar 10:00-16:00": ["April-October: Mon-Fri 9-18, Sat 10-14; Nov-Mar 10-16"],
    "Apr 01-Oct 31 09:00-18:00": ["1. April bis 31. Oktober 9-18 Uhr", "April 1st - October 31st, 9am-6pm", "4月1日～10月31日 9:00～18:00"],
    "Mar-Oct 09:00-18:00": ["mar-oct de 9 a 18"],
    "08:00-sunset": ["8am to sunset", "8 Uhr bis Sonnenuntergang"],
    "12:00-24:00": ["noon to midnight", "12pm-12am", "de midi à minuit"],
    "22:00-02:00": ["22:00-02:00", "10pm-2am", "22h-2h", "10-2am"],
    "20:00-22:00": ["2000-2200"],
    "Mo,We 10:00-12:00": ["Mon, Wed 10:00-12:00"],
    "unknown; Mo off": ["Mo off", "Closed on Mondays", "fermé le lundi"],
    "10:00-18:00 unknown": ["10am-6pm (last entry 5pm)"],
    "Mo-Fr 09:00-17:00 unknown": ["Mon-Fri 9-5; Sat by appointment"],
    'Mo-Fr 10:00-18:00, Sa[1] 12:00-17:00 || Su "ring"': ['Mo-Fri 10:00-18:00,Sa[1] 12:00-17:00||Su "ring"'],
    "Tu-Su 10:00-18:00 unknown": ["Di-So 10-18 Uhr, Do bis 20 Uhr"],
    '"By appointment only"': ["By appointment only"],
    "off": [
        *("Permanently closed", "Temporarily closed", "no", "CLOSED_PERMANENTLY", "Closed for renovation until 2028", "Fermé"),
        *("Dauerhaft geschlossen", "Cerrado temporalmente", "臨時休業", "Временно закрыто", "Mon-Fri 9-5 (temporarily closed)"),
    ],
}  # fmt: skip


@pytest.mark.parametrize("expected", SPELLINGS)
def test_spellings_are_read_as_a_person_reads_them(expected):
    assert {text: read_hours(text).hours for text in SPELLINGS[expected]} == dict.fromkeys(
        SPELLINGS[expected], expected
    )


@pytest.mark.parametrize(
    "text",
    [
        "ask at the desk",
        "+1-800-555-0100",
        "2024-2026",
        "9",
        "Mo-Fr 25:99-",
        "varies",
        "first Monday 9-5",
        "x" * 2000,
    ],
)
def test_what_cannot_be_read_is_unknown(text):
    reading = read_hours(text)
    assert (reading.hours, reading.is_read) == (f'unknown "{text[:200]}"', False)


def test_the_country_settles_what_languages_differ_on():
    hours = [read_hours("ma-do 10-17", lambda code=code: code).hours for code in ("NL", "ES", "JP")]
    assert hours == ["Mo-Th 10:00-17:00", "Tu-Su 10:00-17:00", 'unknown "ma-do 10-17"']


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("09:00-05:00", "write 17:00"),
        ("Mo-Su 10:00-18:00; We 18:00-21:00", "join them with a comma"),
        ("Sa 10:00-14:00; Mo-Su 09:00-18:00", "replace `Sa 10:00-14:00`"),
        ('"by appointment"', "never planned"),
        ("Mo-Fr", "days without times"),
        ("Mo off", "only says when the place is closed"),
        ("Mo-Th 11:00-23:00; Fr 11:00-02:00; Su off", None),
        ("22:00-02:00", None),
    ],
)
def test_valid_syntax_that_hardly_means_what_it_says_is_warned_of(text, warning):
    assert [warning in said for said in read_hours(text).warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2:00, 4:30 PM", "14:00 16:30"),
        ("11:00, 1:00 and 3:30 pm", "11:00 13:00 15:30"),
        ("10:30, 1:00, 3:30, 7:00", "10:30 13:00 15:30 19:00"),
        ("7 PM; 9", "19:00 21:00"),
        ("9:00, 14:00, 2:00", "09:00 14:00 02:00"),
        ("11:00, 10:00", "11:00 10:00"),
        ("11h 14h30 et 17h", "11:00 14:30 17:00"),
        ("noon | 午後3時", "12:00 15:00"),
    ],
)
def test_showtimes_share_their_half_of_the_day(text, expected):
    assert read_showtimes(text) == expected.split()


@given(st.data())
@settings(max_examples=300)
def test_any_languages_days_and_times_come_back(data):
    entry = vocabulary()[data.draw(st.sampled_from(language_codes()))]
    first, last = data.draw(st.lists(st.integers(0, 6), min_size=2, max_size=2, unique=True))
    names = [entry["days"].split("|")[day].split(",")[0] for day in (first, last)]
    opens, closes = data.draw(st.integers(6 * 4, 12 * 4)) * 15, data.draw(st.integers(13 * 4, 23 * 4)) * 15
    style = data.draw(st.sampled_from(["{h}:{m:02}", "{h:02}.{m:02}", "{h}h{m:02}", "{half}:{m:02} {mark}"]))
    times = [
        style.format(h=t // 60, m=t % 60, half=(t // 60 - 1) % 12 + 1, mark="AM" if t < 720 else "PM")
        for t in (opens, closes)
    ]
    dash = data.draw(st.sampled_from(["-", " – ", "\u2009—\u2009", "~"]))
    layout = data.draw(st.sampled_from(["{0} {1}", "{0}: {1}", "{0}\n{1}", "{1} {0}"]))
    text = layout.format(dash.join(names), dash.join(times))
    days = "-".join("MoTuWeThFrSaSu"[2 * day : 2 * day + 2] for day in (first, last))
    expected = f"{days} {opens // 60:02}:{opens % 60:02}-{closes // 60:02}:{closes % 60:02}"
    assert read_hours(text).hours == expected


PIECES = [
    "Mo",
    "Tue",
    "So",
    "PH",
    "SH",
    "Jan",
    "closed",
    "off",
    "except",
    "daily",
    "9",
    "17",
    "24/7",
    "5:00",
    "24:00",
    "pm",
    "h",
]
PIECES += [
    "sunset",
    "-",
    "-",
    " ",
    " ",
    ",",
    ", ",
    ";",
    "\n",
    "||",
    '"',
    "(",
    "+",
    "[1]",
    "時",
    "月",
    "\0",
    "unknown",
]


@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=14).map("".join))
@settings(max_examples=300)
def test_any_text_gives_hours_that_an_event_takes_and_that_read_the_same_again(text):
    hours = read_hours(text).hours
    parse_event(
        {"type": "poi", "region": "r", "time": 0, "poi": "p", "lat": 0, "lon": 0, "opening_hours": hours}
    )
    week = ZoneInfo("Europe/Oslo"), "NO", (60, 11), 1780264800, 1780264800 + 7 * 86400
    periods = open_periods(hours, *week)
    ends = [end for period in periods for end in period]
    assert ends == sorted(set(ends))
    assert open_periods(read_hours(hours).hours, *week) == periods
