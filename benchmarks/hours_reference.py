"""How many real opening hours are read, and whether a week of each agrees with opening_hours.js.

    npm install --prefix /tmp/reference opening_hours
    python benchmarks/hours_reference.py ../shared/data/cities/opening_hours.txt /tmp/reference

A disagreement counts as explained only if the reference agrees once the named cause is taken away.
"""

import argparse
import json
import os
import re
import subprocess
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime, time, timedelta
from itertools import combinations
from pathlib import Path
from zoneinfo import ZoneInfo

from retour.models.hours.free_text import read_hours
from retour.models.hours.opening_hours_py import DAY_MINUTES, is_standard
from retour.models.hours.periods import open_periods, state_of
from retour.models.hours.rules import fixed_span, read_rules, write_rules

ZONE, COUNTRY, PLACE = ZoneInfo("Europe/Copenhagen"), "DK", (55.68, 12.57)
WEEKS = [date(2026, 1, 12), date(2026, 5, 11), date(2026, 7, 6)]  # winter, Ascension Day, summer
SUN_TOLERANCE = 5  # minutes, at each end of a day

# For each text, the open intervals of each span, or null if it is refused. `unknown` counts as open.
REFERENCE = """
const Hours = require("opening_hours"), job = JSON.parse(require("fs").readFileSync(0, "utf8"));
console.log(JSON.stringify(job.texts.map((text) => {
  try {
    const hours = new Hours(text, job.place);
    return job.spans.flatMap((span) => hours.getOpenIntervals(...span.map((end) => new Date(end * 1e3))))
      .map(([from, until]) => [from / 1e3, until / 1e3]);
  } catch { return null; }
})));
"""

Minutes = set[int]
Periods = list[tuple[float, float]]


def midnight(day: date) -> float:
    return datetime.combine(day, time(), ZONE).timestamp()


SPANS = [(midnight(monday), midnight(monday + timedelta(days=7))) for monday in WEEKS]


def minutes(periods: Iterable[tuple[float, float]]) -> Minutes:
    """Those that lie in the weeks."""
    cut = [(max(begin, first), min(end, last)) for begin, end in periods for first, last in SPANS]
    return {minute for begin, end in cut for minute in range(round(begin / 60), round(end / 60))}


def ours(text: str) -> Minutes:
    return minutes(period for span in SPANS for period in open_periods(text, ZONE, COUNTRY, PLACE, *span))


def reference(texts: Iterable[str], folder: Path) -> dict[str, Periods | None]:
    place = {
        "lat": str(PLACE[0]),
        "lon": str(PLACE[1]),
        "address": {"country_code": COUNTRY.lower(), "state": ""},
    }
    spans = [(first - 2 * 86400, last) for first, last in SPANS]  # with the night that runs into the week
    job = {"texts": list(texts), "spans": spans, "place": place}
    done = subprocess.run(
        ["node", "-e", REFERENCE],
        input=json.dumps(job).encode(),
        stdout=subprocess.PIPE,
        cwd=folder,
        env=os.environ | {"TZ": ZONE.key},
        check=True,
    )
    return dict(zip(job["texts"], json.loads(done.stdout.splitlines()[-1]), strict=True))


def as_mended(text: str) -> str:
    return write_rules(read_rules(read_hours(text, lambda: COUNTRY).hours).rules)


def without_remarks(text: str) -> str:
    rules = read_rules(text).rules if is_standard(text) else ()
    kept = [rule for rule in rules if state_of(rule, len(rules) == 1) != "remark"]
    return text if len(kept) == len(rules) else write_rules(kept) or "off"


def until_midnight(text: str) -> str:
    return re.sub(r"(?<![-\d])(\d\d?:\d\d)\+", r"\1-24:00", re.sub(r"(-\d\d?:\d\d)\+", r"\1", text))


CAUSES: dict[str, Callable[[str], str]] = {
    "the text is mended on import": as_mended,
    "a bare remark is not open": without_remarks,
    "an open end lasts until midnight": until_midnight,
}
NIGHTS = "a night belongs to its evening"


def rewritings(text: str) -> Iterator[tuple[tuple[str, ...], str]]:
    """The text without each set of causes, the smallest first."""
    for count in range(len(CAUSES) + 1):
        for causes in combinations(CAUSES, count):
            changed = text
            for cause in causes:
                changed = CAUSES[cause](changed)
            yield causes, changed


def days_and_nights(text: str) -> tuple[str, str]:
    """Two texts with no span past midnight: the days, and each day's small hours put on that day itself."""
    days, nights = [], []
    for rule in read_rules(text).rules if is_standard(text) else ():
        ends = {span: (fixed_span(span) or (0, 0))[1] - DAY_MINUTES for span in rule.spans}
        cut = tuple(re.sub(r"-.*", "-24:00", span) if past > 0 else span for span, past in ends.items())
        days.append(rule._replace(spans=cut))
        if late := tuple(f"00:00-{past // 60:02}:{past % 60:02}" for past in ends.values() if past > 0):
            nights.append(rule._replace(spans=late))
        elif (rule.state == "off") != bool(rule.spans) and (rule.separator == ";" or rule.state == "off"):
            nights.append(rule._replace(spans=(), state="off"))
    return write_rules(days) or "off", write_rules(nights) or "off"


def a_day_later(periods: Periods) -> Periods:
    def moved(seconds: float) -> float:
        return (datetime.fromtimestamp(seconds, ZONE) + timedelta(days=1)).timestamp()

    return [(moved(begin), moved(end)) for begin, end in periods]


def verdict(text: str, theirs: dict[str, Periods | None]) -> str:
    reading = read_hours(text, lambda: COUNTRY)
    if not reading.is_read:
        return "read by neither" if theirs[text] is None else "read by the reference alone"
    if theirs[text] is None:
        return "read by retour alone"
    mine = ours(reading.hours)
    others = [(causes, minutes(theirs[changed] or ())) for causes, changed in rewritings(text)]
    for causes, other in others:
        if mine == other:
            return " + ".join(causes) or "the same"
    if (
        re.search("sun(rise|set)|dawn|dusk", text)
        and len(mine ^ others[0][1]) < 14 * len(WEEKS) * SUN_TOLERANCE
    ):
        return "the sun differs by minutes"
    for causes, changed in rewritings(text):
        days, nights = (theirs[part] or [] for part in days_and_nights(changed))
        if mine == minutes([*days, *a_day_later(nights)]):
            return " + ".join((*causes, NIGHTS))
    return "UNEXPLAINED"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("values", type=Path, help="opening hours, one a line")
    parser.add_argument("reference", type=Path, help="the folder in which opening_hours is installed")
    parser.add_argument("--show", type=int, default=2, help="examples of each kind")
    given = parser.parse_args()
    texts = [line.strip() for line in given.values.read_text(encoding="utf-8").splitlines()]
    forms = {changed for text in texts for _, changed in rewritings(text)}
    theirs = reference(forms.union(*map(days_and_nights, forms)), given.reference)
    print(f"{len(texts)} values: {sum(map(is_standard, texts))} are valid in an event,", end=" ")
    print(f"{sum(read_hours(text, lambda: COUNTRY).is_read for text in texts)} are read on import,", end=" ")
    print(f"and opening_hours.js reads {sum(theirs[text] is not None for text in texts)}.")
    kinds = defaultdict(list)
    for text in texts:
        kinds[verdict(text, theirs)].append(text)
    for kind, found in sorted(kinds.items(), key=lambda item: -len(item[1])):
        print(f"{len(found):5} {kind}", *(f"        {text}" for text in found[: given.show]), sep="\n")


if __name__ == "__main__":
    main()
