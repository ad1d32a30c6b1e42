"""Previews, warnings, links, limits, origins, paging and the operator's overview."""

import json
import subprocess
import sys
import time

import pytest
from cluster import Cluster
from gateway_client import TOKEN, Api, a_town, next_event
from servers import wait_for
from town import planned, spot

from retour.models.errors import InputError
from retour.streams.gateway.settings import GatewaySettings

APP = "https://app.example"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, kafka_address, redis_url, compiled):
    with Cluster(tmp_path_factory.mktemp("makers"), kafka_address, redis_url) as cluster:
        strict = cluster.gateway(RETOUR_TOKEN=TOKEN, RETOUR_RATE_LIMIT="60")
        services = cluster.worker(), cluster.gateway(RETOUR_TOKEN=TOKEN, RETOUR_ORIGINS=f"{APP}/"), strict
        for service in services:
            service.spawn()
        for service in services:
            service.wait_until_ready()
        cluster.url, cluster.strict_url = services[1].url, strict.url
        yield cluster


@pytest.fixture
def api(cluster):
    return Api(cluster.url, TOKEN)


def wishes(town, **more):
    return {"start": spot(0), "from": town.at("09:00"), "until": town.at("12:00"), **more}


def codes(answer):
    return [(warning["index"], warning["code"]) for warning in answer.get("warnings", [])]


def test_an_invited_caller_previews_and_nothing_is_stored_or_published(cluster, api):
    town, tour = a_town(api, "previewed")
    invited = Api(api.url, api("/regions/previewed/invitation")[1]["token"])
    asked = wishes(town, exclude=["a"], language="de", must_visit=["z"])
    plan = wait_for(lambda: (got := invited("/regions/previewed/preview", asked))[0] != 503 and got[1], 90)
    assert sorted(planned(plan)) == ["b", "c"] and plan["warnings"][0]["code"] == "unknown_poi"
    assert invited(f"{tour}/preview", asked)[0] == invited("/regions/other/preview", asked)[0] == 403
    for wrong, cause in [
        ({"must_vist": []}, "must_visit"),
        ({"modes": ["walk", "bus"]}, "modes[1]: 'bus' is not one of walk, transit"),
        ({"start": {"poi": "nowhere"}}, "start"),
        ({"until": "2026-06-20T12:00"}, "7 days"),
        ({"repeats": {"a": 60}, "keep_order": [*map(str, range(60))]}, "100 must-visits"),
    ]:
        status, problem = invited("/regions/previewed/preview", wishes(town, **wrong))
        assert status == 422 and cause in problem["error"]

    api("/events", town.report("09:50", "left", "a"))
    before = cluster.await_plan("previewed", lambda plan: plan["progress_time"])
    _, plan = api(f"{tour}/preview", wishes(town, exclude=["b"]))
    assert [(stop["poi"], stop["state"]) for stop in plan["stops"]] == [("a", "done"), ("c", "planned")]
    assert ("removed", "b") in [(change["kind"], change["poi"]) for change in plan["changes"]]
    assert api("/regions/previewed/tours/x/preview", wishes(town))[0] == 404
    assert api("/regions/previewed/tours")[1]["tours"] == ["t"] and "exclude" not in api(tour)[1]
    assert cluster.latest("previewed") == {"t": before}


def test_a_mistyped_name_is_kept_and_warned_of_and_makes_no_ghost(cluster, api):
    town, _ = a_town(api, "typos")
    events = [
        town.report("08:01", "skipped", "a", tour="tt"),
        town.queue("08:01", "aa", 5),
        town.queue("08:01", "a", 5) | {"region": "typo"},
        town.report("08:01", "skipped", "b"),
    ]
    status, receipt = Api(cluster.strict_url, TOKEN)("/events", events)
    assert (status, receipt["accepted"]) == (202, 4)
    assert codes(receipt) == [(0, "unknown_tour"), (1, "unknown_poi"), (2, "unknown_region")]
    cluster.await_plan("typos", lambda plan: "b" not in planned(plan))
    assert api("/regions/typos/tours")[1]["tours"] == ["t"]
    assert codes(api("/events", [town.tour(tour="tt"), town.poi("d"), town.queue("08:02", "d", 5)])[1]) == []
    cluster.await_plan("typos", lambda plan: planned(plan) and "a" not in planned(plan), tour="tt")


def test_a_far_start_and_an_unknown_interest_are_warned_of(cluster, api):
    town, _ = a_town(api, "doubted")
    doubtful = wishes(town, start={"lat": 2, "lon": 48}, interests={"dragons": 2})
    _, link = api("/regions/doubted/tours", doubtful)
    assert codes(link) == [(0, "far_start"), (0, "unknown_interest")]
    plan = cluster.await_plan("doubted", tour=link["tour"])
    assert [warning["message"] for warning in plan["warnings"]] == [it["message"] for it in link["warnings"]]


def test_a_mistyped_place_is_warned_of_in_any_wish(api):
    town, _ = a_town(api, "misnamed")
    for wish in (
        {"keep_order": ["a", "z"]},
        {"repeats": {"z": 2}},
        {"one_of": [["a", "z"]]},
        {"hours": {"z": "08:00-09:00"}},
        {"breaks": [town.rest(30, "10:00", "11:00", at=["a", "z"])]},
    ):
        assert codes(api("/events", town.tour(**wish))[1]) == [(0, "unknown_poi")]


def test_a_link_expires_and_cannot_be_traded_for_one_that_does_not(api):
    town, tour = a_town(api, "expiring")
    _, link = api(f"{tour}/links?expires_in_seconds=3", b"")
    visitor = Api(api.url, link["token"])
    assert visitor(f"{tour}/link")[1] == link and visitor(f"{tour}/links", b"")[0] == 403
    with visitor.follow(f"{tour}/stream") as stream:
        next_event(stream)
        assert wait_for(lambda: (got := visitor(tour))[0] == 401 and got[1]) == {
            "error": "this link has expired"
        }
        api("/events", town.status("08:10", "a", "closed"))
        assert b"data:" not in stream.read()
    assert api(f"{tour}/links?expires_in_seconds=soon", b"")[0] == 400


def test_one_link_is_revoked_on_every_gateway_and_for_good(cluster, api):
    _, tour = a_town(api, "revoked")
    standing, second, third = api(f"{tour}/link")[1], *(api(f"{tour}/links", b"")[1] for _ in range(2))
    assert Api(api.url, second["token"])(f"/links/{standing['id']}", method="DELETE")[0] == 403
    assert Api(api.url, second["token"])(f"/links/{second['id']}", method="DELETE")[0] == 200
    assert api(f"/links/{standing['token']}", method="DELETE") == (200, {"id": standing["id"]})
    wait_for(lambda: Api(cluster.strict_url, standing["token"])(tour)[0] == 401)
    later = cluster.gateway(RETOUR_TOKEN=TOKEN).start()
    links = standing, second, third, api(f"{tour}/link")[1]
    assert [Api(later.url, link["token"])(tour)[0] for link in links] == [401, 401, 200, 200]
    later.kill()


def test_a_visitor_who_asks_too_often_is_told_when_to_come_back(cluster, api):
    _, tour = a_town(api, "limited")
    links = [api(f"/regions/limited/tours/{name}/link")[1]["token"] for name in "tu"]
    eager, other, operator = (Api(cluster.strict_url, token) for token in (*links, TOKEN))
    statuses = [eager(tour)[0] for _ in range(50)]
    assert set(statuses[:30]) == {200} and 429 in statuses
    assert other("/regions/limited")[0] == 200 and {operator(tour)[0] for _ in range(50)} == {200}

    def retry_after():
        with eager.follow(tour) as answer:
            return answer.status == 429 and int(answer.headers["Retry-After"])

    time.sleep(wait_for(retry_after))
    assert eager(tour)[0] == 200


def test_only_the_origins_of_the_setting_may_call(cluster, api):
    town, tour = a_town(api, "origins")
    asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}
    for url, origin, status in [
        (api.url, APP, 204),
        (api.url, f"{APP}.net", 403),
        (cluster.strict_url, APP, 403),
    ]:
        with Api(url).follow("/events", "OPTIONS", Origin=origin, **asking) as answer:
            assert answer.status == status
            assert answer.headers["Access-Control-Allow-Origin"] == (APP if status == 204 else None)
    assert api("/events", town.events[0], Origin=APP, Sec_Fetch_Site="cross-site")[0] == 202
    with api.follow(f"{tour}/stream", Origin=APP) as stream:
        assert stream.headers["Access-Control-Allow-Origin"] == APP
    for wrong in ("*", "app.example", f"{APP}/page"):
        with pytest.raises(InputError, match="--origins"):
            GatewaySettings(origins=(wrong,))


def test_tours_come_in_pages(api):
    town, _ = a_town(api, "paged")
    names = sorted(["t", *(f"t{number}" for number in range(6)), "é/ü"])
    ghosts = [town.report("08:00", "skipped", "a", tour=f"t1{number}") for number in range(4)]
    api("/events", [*ghosts, *(town.tour(tour=name) for name in names)])
    wait_for(lambda: api("/regions/paged/tours")[1]["tours"] == names)
    pages = [api("/regions/paged/tours?limit=3")[1]]
    while pages[-1]["more"]:
        pages.append(api(f"/regions/paged/tours?limit=3&after={pages[-1]['next']}")[1])
    assert [page["tours"] for page in pages] == [names[:3], names[3:6], names[6:]]


def test_the_overview_shows_plans_quiet_feeds_holds_and_rejections(cluster, api):
    town, _ = a_town(api, "watched")
    later = town.tour("15:00", tour="later")
    api("/events", [later, town.queue("07:00", "a", 5), town.status("08:00", "c", "closed", hold=True)])
    api("/events", town.queue("08:00", "a", -1))
    for region in ("watched", "origins"):
        cluster.send_bytes("weather", json.dumps({"type": "wether", "region": region}).encode())

    def overview():
        found = api("/regions/watched/overview")[1]
        return found["plans"] == {"a": 2, "b": 2} and len(found["rejections"]) >= 2 and found

    found = wait_for(overview)
    assert found["statuses"] == {"active": 2} and [tour["tour"] for tour in found["tours"]] == ["later", "t"]
    assert [(feed["feed"], feed["quiet"]) for feed in found["feeds"]] == [("queues", True)]
    assert found["holds"] == [{"poi": "c", "status": "closed", "until": "2026-06-03T00:00:00+02:00"}]
    own = [it for it in found["rejections"] if it["region"] == "watched"]
    assert ["wether" in own[0]["error"], "wait_minutes" in own[1]["error"]] == [True, True]
    assert [api(f"/regions/watched/pois/a/impact{q}")[1]["plans"] for q in ("", "?minutes=240")] == [2, 1]
    visitor = Api(api.url, api("/regions/watched/tours/t/link")[1]["token"])
    assert visitor("/regions/watched/overview")[0] == 403


def test_the_gateway_keeps_to_its_openapi_document(api, tmp_path):
    a_town(api, "fuzzed")
    (tmp_path / "schemathesis.toml").write_text(
        '[parameters]\n"path.region" = "fuzzed"\n"path.tour" = "t"\n'
        '[[operations]]\ninclude-operation-id = "erase_tour"\nparameters = { "path.tour" = "gone" }\n'
    )
    # A schema cannot say all that makes an event valid, and null is taken for any field's default.
    options = "--checks all --exclude-checks positive_data_acceptance,negative_data_rejection"
    options += " --phases examples,coverage,fuzzing --max-examples 4 --seed 1 --no-shrink"
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{api.url}/openapi.json", "--url", api.url]
    command += [*options.split(), "--exclude-path-regex", "stream$", "-H", f"Authorization: Bearer {TOKEN}"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env={"NO_PROXY": "*"})
    assert done.returncode == 0 and "passed" in done.stdout, done.stdout[-6000:] + done.stderr[-2000:]
