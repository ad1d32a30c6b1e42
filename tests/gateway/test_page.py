"""The live page, in real Chromium."""

import os
import shutil

import pytest
from cluster import Cluster
from playwright.sync_api import expect, sync_playwright
from town import Events, planned

MARKUP = '<img src=x onerror="window.hacked=1">'
NAMES = {"museum": "Museum", "tower": "Tower", "garden": "Garden", "odd": MARKUP}


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("RETOUR_TEST_CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        pytest.skip("needs Chromium on the PATH, or RETOUR_TEST_CHROMIUM")
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture(scope="module")
def cluster(browser, tmp_path_factory, kafka_address, redis_url, compiled):
    with Cluster(tmp_path_factory.mktemp("page"), kafka_address, redis_url) as cluster:
        worker, gateway = cluster.worker(), cluster.gateway()
        worker.spawn()
        cluster.url = gateway.start().url
        worker.wait_until_ready()
        yield cluster


@pytest.fixture
def visit(browser, cluster):
    """Opens a new town's page, and checks afterwards that it raised nothing and asked no other host."""
    faults, pages = [], []

    def open_page(name, with_tour=True, **device):
        town = Events(cluster.send, name=name)
        for number, (poi, title) in enumerate(NAMES.items()):
            town.poi(poi, 4 * number, name=title, lon=2 + number % 2 / 200, time="08:00")
        if with_tour:
            town.tour()
        pages.append(page := browser.new_page(**device))
        page.on("pageerror", faults.append)
        page.route(
            lambda url: not url.startswith(cluster.url),
            lambda route: (faults.append(route.request.url), route.abort()),
        )
        page.goto(f"{cluster.url}/#region={name}")
        expect(page.locator("li.stop" if with_tour else "[data-key=first-tour]")).to_have_count(
            4 if with_tour else 1
        )
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not faults


def test_a_visitor_creates_a_tour_and_reports_progress(visit, cluster):
    page = visit("visited", with_tour=False)
    page.get_by_role("button", name="Plan a day").click()
    page.get_by_role("checkbox", name="Tower").check()
    page.get_by_role("button", name="Plan my day").click()
    expect(page.locator("li.stop", has_text="Tower")).to_contain_text("Must-see")
    page.locator("li.stop.next").get_by_role("button", name="Done").click()
    expect(page.locator("li.stop.done")).to_have_count(1)
    page.locator("li.stop.next").get_by_role("button", name="Skip").click()
    expect(page.locator("li.stop")).to_have_count(3)
    expect(page.locator("#news")).to_contain_text("You skipped")
    (plan,) = cluster.latest("visited").values()
    assert len(planned(plan)) == 2


def test_an_operator_closes_a_poi_and_sets_a_wait(visit):
    page = visit("operated")
    page.locator("#plan").get_by_role("button", name="Garden", exact=True).click()
    page.get_by_role("button", name="Close", exact=True).click()
    expect(page.locator("#news")).to_contain_text("Garden is closed")
    expect(page.locator("#map .pin.planned")).to_have_count(3)
    page.locator("#plan").get_by_role("button", name="Tower", exact=True).click()
    page.get_by_label("Wait in minutes").fill("55")
    page.get_by_role("button", name="Set wait").click()
    expect(page.locator("#place")).to_contain_text("55 min")
    expect(page.locator("li.stop", has_text="Tower")).to_contain_text("wait")


def test_names_are_shown_as_text(visit):
    page = visit("marked")
    page.locator("#plan").get_by_role("button", name=MARKUP, exact=True).click()
    page.get_by_role("button", name="Close", exact=True).click()
    for part in ("#place", "#news", "#map"):
        expect(page.locator(part)).to_contain_text(MARKUP)
    assert page.locator("img[src=x]").count() == 0 and page.evaluate("window.hacked") is None


def test_the_keyboard_alone_reports_a_stop(visit):
    page = visit("typed")
    for _ in range(30):
        page.keyboard.press("Tab")
        if (page.evaluate("document.activeElement.ariaLabel") or "").startswith("Done"):
            break
    page.keyboard.press("Enter")
    expect(page.locator("li.stop.done")).to_have_count(1)
    assert page.evaluate("document.querySelector('#plan').contains(document.activeElement)")


def test_it_fits_a_phone(visit):
    page = visit("phone", viewport={"width": 360, "height": 700}, is_mobile=True, has_touch=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("#map").bounding_box()["height"] > 200
    page.locator("li.stop.next").get_by_role("button", name="Done").tap()
    expect(page.locator("li.stop.done")).to_have_count(1)
