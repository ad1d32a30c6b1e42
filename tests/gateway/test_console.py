"""An operator's journeys, in real Chromium."""

import pytest
from gateway_client import TOKEN, Api
from pages import DESKTOP, MARKUP, PHONE, check_accessibility, press, served, site  # noqa: F401
from playwright.sync_api import expect
from town import planned

# ruff: noqa: F811


@pytest.mark.parametrize(("name", "device"), [("desk", DESKTOP), ("pocket", PHONE)])
def test_an_operator_sees_the_region_and_closes_a_place_against_the_feed(site, name, device):
    town = site.town(name)
    town.queue("07:00", "tower", 25)
    town.queue("08:00", MARKUP, -5)
    page = site.open(f"/console#region={name}", **device)
    page.get_by_label("Token").fill(TOKEN)
    press(page, "Sign in")
    tower = page.get_by_role("row").filter(has_text="Tower")
    expect(tower.get_by_role("img")).to_be_visible()
    expect(page.locator("#feeds")).to_contain_text("Gone quiet")
    expect(page.locator("#tours")).to_contain_text("0 / 4")
    expect(page.locator("#rejections")).to_contain_text("wait_minutes")
    expect(page.locator("table")).to_contain_text(MARKUP)
    check_accessibility(page)

    press(page, "Close… Tower")
    expect(page.get_by_role("dialog")).to_contain_text("This touches 1 plan.")
    press(page, "Close it")
    expect(tower).to_contain_text("held until")
    town.status("08:05", "tower", "open")
    town.status("08:05", "museum", "closed")
    site.cluster.await_plan(name, lambda plan: sorted(planned(plan)) == ["garden", "odd"])
    press(page, "Reopen Tower")
    site.cluster.await_plan(name, lambda plan: "tower" in planned(plan))
    assert page.evaluate("window.hacked") is None


def test_an_operator_works_from_the_map_and_revokes_a_link(site):
    site.town("mapped")
    page = site.open(f"/#region=mapped&token={TOKEN}", **DESKTOP)
    press(page.locator("#plan"), "Tower")
    press(page, "Set wait")
    page.get_by_label("Wait in minutes").fill("55")
    page.keyboard.press("Enter")
    expect(page.locator("li.stop", has_text="Tower")).to_contain_text("wait")
    assert TOKEN not in page.url
    press(page, "More")
    link = page.get_by_role("textbox", name="Invitation")
    old = link.input_value()
    page.get_by_role("button", name="Revoke").last.click()
    expect(link).not_to_have_value(old)
    assert Api(site.api.url, link.input_value().partition("token=")[2])("/session")[0] == 200
    expect(site.open(old.removeprefix(site.api.url)).get_by_role("dialog")).to_contain_text("not valid")
