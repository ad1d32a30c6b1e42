"""The answers are invented; Open-Meteo's messages are worded as in its source."""

import pytest
from feed_server import SILENCE, Reply, serve
from yarl import URL

from retour.streams.connection import Unreachable
from retour.streams.feeds.batch import FeedBatch, FeedError
from retour.streams.feeds.fetching import Fetcher, Refused, Unavailable
from retour.streams.feeds.polling import poll


def fetcher(**settings):
    pauses = []
    return Fetcher(lambda _: None, sleep=pauses.append, **settings), pauses


def test_time_outs_429_and_5xx_are_tried_again_after_growing_pauses():
    client, pauses = fetcher(timeout=1)
    with serve(SILENCE, Reply(429), Reply(503), Reply(200, b"<html>"), {"ok": 1}) as service:
        assert client.get(URL(service.url)) == {"ok": 1}
    assert all(least <= pause <= 1.25 * least for pause, least in zip(pauses, [1, 2, 4, 8], strict=True))


@pytest.mark.parametrize(
    ("reply", "pause"),
    [
        (Reply(429, headers={"Retry-After": "90"}), 90),
        (Reply(429, {"error": True, "reason": "Minutely API request limit exceeded."}), 60),
    ],
)
def test_a_pause_that_the_service_asks_for_is_kept(reply, pause):
    client, pauses = fetcher()
    with serve(reply, {}) as service:
        client.get(URL(service.url))
    assert pauses == [pause]


@pytest.mark.parametrize(
    ("quota", "minutes_past_ten", "minutes"),
    [("Hourly", 50, 11), ("Hourly", 0.5, 0.5), ("Daily", 50, 13 * 60 + 11)],  # to 11:01, 10:01 and 00:01
)
def test_a_used_up_quota_is_waited_for_until_it_is_cleared(monkeypatch, quota, minutes_past_ten, minutes):
    monkeypatch.setattr("time.time", lambda: 1780394400 + 60 * minutes_past_ten)
    client, _ = fetcher(retries=0)
    reply = Reply(429, {"error": True, "reason": f"{quota} API request limit exceeded."})
    with serve(reply) as service, pytest.raises(Unavailable) as failure:
        client.get(URL(service.url))
    assert failure.value.retry_after == 60 * minutes


def test_a_fault_in_the_middle_of_an_answer_is_named():
    client, _ = fetcher(retries=0)
    reply = Reply(200, b'{"latitude":48Unexpected error while streaming data: timeoutReached s3cret')
    with serve(reply) as service, pytest.raises(Unavailable, match=r"data: timeoutReached \*\*\*$"):
        client.get(URL(service.url).with_query(apikey="s3cret"))


def test_a_second_try_is_spaced_like_any_request():
    client, pauses = fetcher(gap=30)
    with serve(Reply(503), {}) as service:
        client.get(URL(service.url))
    assert pauses == [30]


def test_requests_are_spaced():
    client, pauses = fetcher(gap=100)
    with serve({}) as service:
        client.get(URL(service.url))
        client.get(URL(service.url))
    assert pauses == [pytest.approx(100, abs=10)]


def test_it_gives_up_and_names_the_cause():
    client, _ = fetcher(retries=2)
    with serve(Reply(502)) as service, pytest.raises(Unavailable, match="HTTP 502"):
        client.get(URL(service.url))
    assert len(service.paths) == 3


def test_a_refusal_is_not_repeated_and_does_not_show_the_key():
    client, _ = fetcher()
    with serve(Reply(400, {"reason": "Key s3cret is wrong"})) as service, pytest.raises(Refused) as refusal:
        client.get(URL(service.url).with_query(apikey="s3cret"))
    assert str(refusal.value).endswith("HTTP 400: Key *** is wrong") and len(service.paths) == 1


def test_polling_outlasts_failures_and_gives_a_warning_once():
    batch = FeedBatch([{"n": 1}], ["unmatched"])
    rounds = [
        Unavailable("busy", retry_after=900),
        batch,
        FeedError("odd"),
        Unreachable("Kafka"),
        batch,
        KeyboardInterrupt(),
    ]
    sent, said, pauses = [], [], []

    def read():
        if isinstance(outcome := rounds.pop(0), BaseException):
            raise outcome
        return outcome

    with pytest.raises(KeyboardInterrupt):
        poll(read, sent.append, said.append, 300, pauses.append)
    assert sent == [batch, batch]
    assert [text.split(";")[0] for text in said] == ["busy", "unmatched", "odd", "Kafka"]
    assert pauses[0] == 900 and 0 < max(pauses[1:]) <= 300
