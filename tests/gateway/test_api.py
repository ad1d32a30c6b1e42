"""The HTTP API, in front of a real worker, broker and Redis."""

import json
import socket
import subprocess
import time
from urllib.parse import urlsplit

import jsonschema
import openapi_spec_validator
import pytest
import redis
from cluster import RETOUR, Cluster
from gateway_client import TOKEN, Api, a_town, next_event
from servers import wait_for
from town import Events, planned, spot

from retour.models.events.limits import MAX_POIS_PER_REGION
from retour.models.itinerary import itinerary_key
from retour.streams.feeds import credits
from retour.streams.gateway.settings import MAX_BODY_BYTES
from retour.streams.layout import Keys, shard_of


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, kafka_address, redis_url, compiled):
    with Cluster(tmp_path_factory.mktemp("api"), kafka_address, redis_url) as cluster:
        services = cluster.worker(), cluster.gateway(), cluster.gateway(RETOUR_TOKEN=TOKEN)
        for service in services:
            service.spawn()
        for service in services:
            service.wait_until_ready()
        cluster.open, cluster.locked = services[1:]
        yield cluster


@pytest.fixture
def api(cluster):
    return Api(cluster.open.url)


def test_an_app_needs_nothing_but_http(cluster, api):
    town, tour = a_town(api, "a town/{1}")
    region = tour.removesuffix("/tours/t")
    assert api("/events", town.status("08:10", "b", "closed"))[0] == 202
    plan = cluster.await_plan(town.name, lambda plan: "b" not in planned(plan))
    assert api(f"{tour}/itinerary") == (200, plan)
    assert town.name in api("/regions")[1]["regions"] and api(f"{region}/tours")[1]["tours"] == ["t"]
    assert api(region)[1]["now"] == town.at("08:10")
    pois = {
        poi["poi"]: (poi["status"], poi["wait_minutes"], poi["probability"])
        for poi in api(f"{region}/pois")[1]["pois"]
    }
    assert pois == {"a": ("open", 10, 1), "b": ("closed", 10, 0), "c": ("open", 10, 1)}
    for ending, mark in {"geojson": "FeatureCollection", "gpx": "<gpx", "ics": "BEGIN:VEVENT"}.items():
        assert mark in str(api(f"{tour}/itinerary.{ending}")[1])
    assert [api(path)[0] for path in ("/regions/nowhere", f"{region}/tours/x/itinerary", "/nothing")] == [
        404
    ] * 3


def test_events_get_the_errors_of_the_topics_and_the_valid_ones_are_kept(cluster, api):
    town, _ = a_town(api, "mixed")
    misspelt = json.dumps(town.tour(must_vist=["a"])).encode()
    status, receipt = api(
        "/events", b"\n".join([misspelt, json.dumps(town.status("08:10", "a", "closed")).encode(), b"{"])
    )
    assert (status, receipt["accepted"], [it["index"] for it in receipt["rejected"]]) == (422, 1, [0, 2])
    cluster.send_bytes("tours", misspelt)
    assert wait_for(lambda: receipt["error"] in [it["error"] for it in cluster.rejected.read()])
    cluster.await_plan("mixed", lambda plan: "a" not in planned(plan))


def test_a_stream_follows_a_tour_and_resumes_on_another_gateway(cluster, api):
    town, tour = a_town(api, "streamed")
    with api.follow(f"{tour}/stream") as stream:
        first, _ = next_event(stream)
        api("/events", town.status("08:10", "a", "closed"))
        second, plan = next_event(stream)
    assert second == plan["revision"] > first and "a" not in planned(plan)
    other = Api(cluster.locked.url, TOKEN)
    api("/events", town.status("08:20", "b", "closed"))
    cluster.await_plan("streamed", lambda plan: planned(plan) == ["c"])
    with other.follow(f"{tour}/stream", **{"Last-Event-ID": str(second)}) as stream:
        third, plan = next_event(stream)
    assert planned(plan) == ["c"]
    with other.follow(f"{tour}/stream", **{"Last-Event-ID": str(third)}) as stream:
        api("/events", town.status("08:30", "c", "closed"))
        assert next_event(stream)[0] == third + 1


def test_a_stream_finds_in_redis_a_revision_that_the_topic_did_not_bring(cluster, api, redis_url):
    _, tour = a_town(api, "stored/only")
    key = itinerary_key("stored/only", "t")
    with api.follow(f"{tour}/stream") as stream, redis.from_url(redis_url) as server:
        _, plan = next_event(stream)
        name = Keys(cluster.prefix).tour(shard_of(key, cluster.partitions), key)
        server.hset(name, "plan", json.dumps(plan | {"revision": 77}))
        assert 77 in (next_event(stream)[0] for _ in range(3))


def test_a_reader_who_reads_nothing_holds_nobody_up(cluster, api):
    _, tour = a_town(api, "slow")
    address = urlsplit(api.url)
    with socket.socket() as stuck, api.follow(f"{tour}/stream") as stream:
        stuck.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stuck.connect((address.hostname, address.port))
        stuck.sendall(f"GET {tour}/stream HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        first, plan = next_event(stream)
        for revision in range(first + 1, first + 25):  # 12 MB, far more than the sockets hold
            record = json.dumps(plan | {"revision": revision, "padding": "x" * 500_000}).encode()
            cluster.send_bytes("itineraries", record, b"slow/t")
            assert next_event(stream)[0] == revision


def test_a_visitors_link_opens_that_tour_only(cluster):
    operator, stranger = Api(cluster.locked.url, TOKEN), Api(cluster.locked.url)
    town, others = a_town(operator, "private")
    assert [stranger(path)[0] for path in ("/regions", f"{others}/itinerary", f"{others}/stream")] == [
        401
    ] * 3
    assert stranger("/events", town.events[0])[0] == Api(stranger.url, "a-wrong-token")("/regions")[0] == 401
    invited = Api(operator.url, operator("/regions/private/invitation")[1]["token"])
    status, link = invited(
        "/regions/private/tours", {"start": spot(0), "from": town.at("09:00"), "until": town.at("12:00")}
    )
    assert status == 201 and invited(f"{others}/itinerary")[0] == 403
    visitor, own = Api(operator.url, link["token"]), link["tour"]
    wait_for(lambda: visitor(f"/regions/private/tours/{own}/itinerary")[0] == 200)
    assert visitor("/events", town.report("08:01", "skipped", "a", tour=own))[0] == 202
    refused = [
        f"{others}/itinerary",
        f"{others}/link",
        others,
        "/regions",
        "/regions/private/tours",
        "/regions/slow/pois",
    ]
    assert [visitor(path)[0] for path in refused] == [403] * len(refused)
    for event in (
        town.report("08:02", "skipped", "a"),
        town.status("08:02", "a", "closed"),
        town.report("20:00", "left", "a", own),
    ):
        assert visitor("/events", event)[0] == 403
    others_scope = operator(f"{others}/link")[1]["token"].partition(".")[0]
    assert Api(operator.url, f"{others_scope}.{link['token'].partition('.')[2]}")(others)[0] == 401
    assert TOKEN not in cluster.locked.log.read_text()


def test_no_post_with_a_wrong_year_and_no_visitor_moves_the_regions_time(cluster):
    operator = Api(cluster.locked.url, TOKEN)
    town, tour = a_town(operator, "steady")
    status, receipt = operator("/events", town.report("2062-06-02T09:00:00+02:00", "left", "a"))
    assert status == 422 and "2062" in receipt["error"]
    visitor = Api(operator.url, operator(f"{tour}/link")[1]["token"])
    assert visitor("/events", town.report("08:04", "skipped", "a"))[0] == 202
    cluster.await_plan("steady", lambda plan: "a" not in planned(plan))
    assert operator("/regions/steady")[1]["now"] == town.at("08:00")


def test_a_cloud_event_may_be_posted_in_binary_mode(cluster, api):
    town, _ = a_town(api, "binary")
    envelope = {"ce_specversion": "1.0", "ce_type": "org.example.availability", "ce_time": town.at("08:10")}
    assert api("/events", {"region": "binary", "poi": "a", "status": "closed"}, **envelope)[0] == 202
    cluster.await_plan("binary", lambda plan: "a" not in planned(plan))


def test_other_web_origins_cannot_post(api):
    event = Events(name="origins").events[0]
    assert api("/events", event, Origin="https://elsewhere.example")[0] == 403
    assert api("/events", event, Sec_Fetch_Site="cross-site")[0] == 403
    assert api("/regions", Host="elsewhere.example")[0] == 403
    assert api("/events", event, Origin=api.url)[0] == 202


def test_a_body_has_a_size_limit(api):
    status, problem = api("/events", b" " * (MAX_BODY_BYTES + 1))
    assert status == 413 and "limit" in problem["error"]


def test_any_address_but_loopback_needs_a_token():
    done = subprocess.run(
        [*RETOUR, "gateway", "--host", "0.0.0.0"], capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 1 and "RETOUR_TOKEN" in done.stderr


def test_the_documents_are_valid_and_describe_what_is_sent(cluster, api):
    town, tour = a_town(api, "described")
    openapi_spec_validator.validate(api("/openapi.json")[1])
    for event in town.events:
        for name in (event["type"], "event"):
            jsonschema.validate(event, api(f"/schemas/{name}.json")[1])
    jsonschema.validate(api(f"{tour}/itinerary")[1], api("/schemas/itinerary.json")[1])
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(town.tour(must_vist=[]), api("/schemas/tour.json")[1])
    document = api("/asyncapi.json")[1]
    cluster.send_bytes("queues", b"not an event")
    records = {"itinerary": cluster.await_plan("described"), "rejection": wait_for(cluster.rejected.read)[-1]}
    for name, record in (records | {event["type"]: event for event in town.events[:-1]}).items():
        payload = document["components"]["messages"][name]["payload"]
        jsonschema.validate(record, payload | {"components": document["components"]})
    channels = document["channels"]
    assert channels["tours"]["address"] == f"{cluster.prefix}.tours" and len(channels) == 7


def test_without_redis_reads_are_refused_and_events_still_taken(tmp_path, kafka_address, redis_server):
    with Cluster(tmp_path, kafka_address, redis_server.url) as cluster:
        api = Api(cluster.gateway().start().url)
        redis_server.kill()
        assert [api(path)[0] for path in ("/regions", "/health", "/ready")] == [503, 503, 200]
        assert api("/events", Events().events[0])[0] == 202
        redis_server.start()
        assert api("/regions") == (200, {"regions": []})


def test_without_kafka_a_gateway_is_still_ready_for_reads(tmp_path, embedded_broker, redis_server):
    with Cluster(tmp_path, embedded_broker.address, redis_server.url) as cluster:
        api = Api(cluster.gateway().start().url)
        embedded_broker.kill()
        assert [api(path)[0] for path in ("/regions", "/ready", "/health")] == [200, 200, 503]
        redis_server.kill()
        assert [api(path)[0] for path in ("/ready", "/alive")] == [503, 200]


def test_a_region_has_its_weather_now_and_its_feeds_credits(api):
    town = Events(name="credited")
    town.weather("08:00", "10:00", time="07:00", rain_mm_per_hour=4, temperature_c=12)
    town.weather("10:00", "11:00", wind_kmh=50)
    town.weather("08:00", "09:00", time="08:30", rain_probability=0.2, meta=credits.OPEN_METEO)
    api("/events", town.events)

    def region():
        found = api("/regions/credited")[1]
        return (found.get("weather") or {}).get("temperature_c") and found["credits"] and found

    found = wait_for(region)
    # The later word on rain replaces the earlier one whole, and leaves the temperature.
    assert found["weather"] == {
        "rain_mm_per_hour": None,
        "rain_probability": 0.2,
        "temperature_c": 12,
        "wind_kmh": None,
    }
    assert [credit["url"] for credit in found["credits"]] == [
        credits.OPEN_METEO[link] for link in ("link", "licence")
    ]


def plans_of_an_arriving_catalog(cluster, name, pois, pause, **wishes):
    town = Events(cluster.send, name=name)
    town.tour(time="08:00", **wishes)
    for number in range(pois):
        time.sleep(pause)
        town.poi(f"p{number}", number, visit_minutes=10)
    cluster.await_plan(name, lambda plan: len(plan["stops"]) == pois)
    return [plan for plan in cluster.itineraries.read() if plan["region"] == name]


def test_no_plan_is_made_from_half_a_catalog(cluster):
    plans = plans_of_an_arriving_catalog(cluster, "arriving", 12, 0.04)
    assert {len(plan["stops"]) for plan in plans} == {12}


def test_a_catalog_that_trickles_in_causes_no_alert_and_no_unmet_wish(cluster):
    plans = plans_of_an_arriving_catalog(cluster, "trickling", 10, 0.6, must_visit=["p8"])
    assert all("p8" in planned(plan) for plan in plans)
    assert not any(plan["unmet"] or plan["warnings"] for plan in plans)
    assert not any(change["important"] for plan in plans for change in plan["changes"])


def test_the_sender_learns_that_a_region_is_full(api):
    """Last, as it keeps the worker busy for a while."""
    town = Events(name="full")
    for number in range(MAX_POIS_PER_REGION):
        town.poi(f"p{number}")
    assert api("/events", town.events)[0] == 202
    status, receipt = api("/events", [town.poi("p1", score=2), town.poi("one too many")])
    assert (status, receipt["accepted"]) == (422, 1) and "10,000 POIs" in receipt["error"]
