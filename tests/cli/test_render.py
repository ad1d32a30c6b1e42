import io

import pytest
from rich.console import Console
from sample_plan import HOSTILE, at, sample_plan

from retour.cli.render import render_changes, render_itinerary


def shown(renderable):
    console = Console(file=io.StringIO(), width=80)
    console.print(renderable)
    return console.file.getvalue()


def test_the_day_is_listed_in_order_with_its_break_and_its_end():
    text = shown(render_itinerary(sample_plan()))
    marks = ["09:30-11:05  Sainte-Chapelle (done)", "11:35-13:05  Musée", "13:05-13:50  lunch", "14:10"]
    assert sorted(marks, key=text.index) == marks


def test_a_change_is_told_by_its_cause_and_not_its_knock_on_times():
    text = shown(render_changes(sample_plan()))
    assert "- The Louvre has closed." in text
    assert "is now at" not in text


def test_a_long_name_wraps_and_leaves_the_figures_whole():
    text = shown(render_itinerary(sample_plan("Very long name " * 20)))
    assert max(map(len, text.splitlines())) <= 80
    assert "11:35-13:05" in text
    assert text.count("97%") == 2


@pytest.mark.parametrize("render", [render_itinerary, render_changes])
def test_users_words_are_neither_markup_nor_escape_codes(render):
    text = shown(render(sample_plan(HOSTILE, tour="[/red]:smile:\x1b]0;")))
    assert "[bold]<img" in text
    assert "[/red]:smile:" in text
    assert "\x1b" not in text


def test_a_break_is_marked_and_listed_ahead_like_a_stop():
    assert "11:35 Musée d'Orsay, 13:05 lunch, back at 14:10" in shown(render_changes(sample_plan()))
    assert "lunch (now)" in shown(render_itinerary(sample_plan(time=at("13:20"))))
    assert "lunch (done)" in shown(render_itinerary(sample_plan(time=at("13:50"))))
