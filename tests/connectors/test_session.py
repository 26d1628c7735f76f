"""Faults, limits, proxies and certificates, which every live tracker meets in the same way."""

import math
import socket
import ssl
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from bugcurve.errors import RunError, TransientError
from tests.fakes import FakeGitHub, FakeJiraServer, LoopbackServer, Reply
from tests.fakes.fixtures import every_kind
from tests.fakes.mirror import fill

NOW = datetime(2024, 5, 1, tzinfo=UTC)
SOON = NOW + timedelta(seconds=300)
SPENT = {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": int(SOON.timestamp())}
SECONDARY = {"message": "You have exceeded a secondary rate limit."}
both_clients = pytest.mark.parametrize("kind", [FakeGitHub, FakeJiraServer])


def assert_backed_off(naps, least):
    """Each is its least, and a random bit more."""
    assert all(wait < nap <= 1.25 * wait for nap, wait in zip(naps, least, strict=True))


@pytest.mark.parametrize(
    ("kind", "reply", "waits"),
    [
        (FakeGitHub, Reply(403, {"message": "API rate limit exceeded"}, SPENT), [301, 301]),
        (FakeGitHub, Reply(429, {}, SPENT), [301, 301]),
        (FakeGitHub, Reply(422, {"message": "API rate limit exceeded"}, SPENT), [301, 301]),
        (FakeGitHub, Reply(403, SECONDARY, {"Retry-After": 7, **SPENT}), [7, 7]),
        (FakeGitHub, Reply(403, SECONDARY, SPENT | {"X-RateLimit-Remaining": "4000"}), [60, 120]),
        (FakeGitHub, Reply(429), [60, 120]),
        (FakeGitHub, Reply(202), [1, 2]),
        (FakeJiraServer, Reply(429, "<html>Too many requests</html>", {"Retry-After": 300}), [300, 300]),
        (FakeJiraServer, Reply(429, {}, {"Retry-After": format_datetime(SOON, usegmt=True)}), [301, 301]),
        (FakeJiraServer, Reply(429, {}, {"X-RateLimit-Reset": "2024-05-01T00:05Z"}), [301, 301]),
        (FakeJiraServer, Reply(429, {}, {"Retry-After": "nan"}), [2, 4]),
        (FakeJiraServer, Reply(429, {}, {"Retry-After": 0}), [1, 2]),
        (FakeJiraServer, Reply(503, {}, {"Retry-After": -5}), [1, 2]),
        (FakeJiraServer, Reply(503, "Maintenance", {"Retry-After": 30}), [30, 30]),
        (FakeJiraServer, Reply(502, "<html>Bad gateway</html>"), [1, 2]),
    ],
)
def test_waits_are_as_long_as_asked_by_the_servers_clock_and_are_shown(mirror_of, naps, kind, reply, waits):
    mirror = mirror_of(kind())
    mirror.tracker.now = lambda: NOW
    fill(mirror.tracker, 3)
    mirror.tracker.fail(reply, times=2, path=mirror.tracker.search_path)
    assert mirror.sync().stored == 3
    if waits[0] == 301:
        assert naps == pytest.approx(waits, abs=2)
    else:
        assert_backed_off(naps, waits)
    assert [message.rpartition(" in ")[2] for message in mirror.messages] == [f"{nap:.0f} s." for nap in naps]


@both_clients
def test_a_wait_beyond_the_bound_is_not_begun(mirror_of, naps, kind):
    mirror = mirror_of(kind())
    mirror.tracker.fail(Reply(429, {}, {"Retry-After": 3_000}))
    with pytest.raises(TransientError, match=r"wait of 3,000 s.*max_wait_seconds.*A token in [A-Z]+_TOKEN"):
        mirror.sync()
    assert naps == []


def test_short_waits_are_bounded_together(mirror_of, naps):
    mirror = mirror_of(FakeGitHub(), max_wait_seconds=100)
    mirror.tracker.fail(Reply(429, {}, {"Retry-After": 40}), times=math.inf)
    with pytest.raises(TransientError):
        mirror.sync()
    assert_backed_off(naps, [40, 40])


@both_clients
@pytest.mark.parametrize(
    ("reply", "error", "words"),
    [
        (Reply(503), TransientError, r"answered 503 \(5 attempts\)"),
        (lambda reply: replace(reply, cut=True), TransientError, "cut short"),
        (lambda reply: replace(reply, body=reply.content()[:-20]), TransientError, "cut short"),
        (Reply(200), TransientError, "cut short"),
        (Reply(200, "\n<!DOCTYPE html><title>Sign in</title>"), RunError, "login page.*_TOKEN"),
        (Reply(200, {"message": "Hello"}), RunError, "not what its API documents"),
        (Reply(200, {}), RunError, "not what its API documents"),
        (Reply(403, {"message": "SAML is enforced"}), RunError, r"403 \(SAML is enforced\)"),
    ],
)
def test_a_bad_answer_is_an_error_and_changes_nothing(mirror_of, kind, reply, error, words):
    mirror = mirror_of(kind())
    fill(mirror.tracker, 3)
    mirror.sync()
    before = mirror.workspace.project("app").observation().synced_at
    mirror.tracker.fail(reply, times=math.inf, path=mirror.tracker.search_path)
    with pytest.raises(RunError, match=words) as raised:
        mirror.sync(full=True)
    assert isinstance(raised.value, TransientError) == (error is TransientError)
    assert mirror.stored() == mirror.truth()
    assert mirror.workspace.project("app").observation().synced_at == before


@both_clients
def test_a_server_that_says_nothing_is_given_up_on(mirror_of, kind):
    mirror = mirror_of(kind(), timeout_seconds=0.1)
    mirror.tracker.fail(Reply(silent=True), times=math.inf)
    with pytest.raises(TransientError, match=r"did not answer in time \(3 attempts\).*timeout_seconds"):
        mirror.sync()


def test_a_server_that_is_down_may_come_back(mirror_of, naps):
    mirror = mirror_of(FakeJiraServer())
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        mirror.point_at(mirror.tracker, url=f"http://127.0.0.1:{not_listening.getsockname()[1]}")
        with pytest.raises(TransientError, match=r"Cannot reach 127.0.0.1:\d+ \(Connection refused\)"):
            mirror.sync()
    assert_backed_off(naps, [1, 2, 4, 8])


@both_clients
def test_a_redirect_in_a_circle_ends(mirror_of, kind):
    mirror = mirror_of(kind())
    mirror.tracker.fail(Reply(302, headers={"Location": "/login"}), times=math.inf)
    with pytest.raises(RunError, match="in a circle"):
        mirror.sync()


@every_kind
def test_requests_go_through_the_proxy_in_the_environment(mirror_of, serve, monkeypatch, kind):
    mirror, proxy = mirror_of(kind()), serve(LoopbackServer())
    fill(mirror.tracker, 3)
    proxy.route = mirror.tracker.route
    monkeypatch.setenv("http_proxy", proxy.origin.replace("//", "//ada:hunter2@"))
    assert mirror.sync().stored == 3
    assert proxy.requests == []  # no_proxy names the tracker
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.delenv("NO_PROXY")
    assert mirror.sync(full=True).stored == 3
    assert mirror.tracker.requests == []
    assert {request.headers["Proxy-Authorization"] for request in proxy.requests} == {"Basic YWRhOmh1bnRlcjI="}
    proxy.fail(Reply(407))
    with pytest.raises(RunError, match="proxy wants a login"):
        mirror.sync()


@pytest.fixture
def private_certificate(tmp_path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=Private")
    today = datetime.now(UTC)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, today - timedelta(1), today + timedelta(1))
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False)
    pem = serialization.Encoding.PEM
    path = tmp_path / "private.pem"
    path.write_bytes(
        builder.sign(key, hashes.SHA256()).public_bytes(pem)
        + key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return path


@both_clients
def test_a_private_authority_is_trusted_only_when_named(mirror_of, naps, monkeypatch, private_certificate, kind):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(private_certificate)
    mirror = mirror_of(kind(tls=tls))
    fill(mirror.tracker, 3)
    with pytest.raises(RunError, match=r"secure connection.*REQUESTS_CA_BUNDLE"):
        mirror.sync()
    assert naps == []
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(private_certificate.with_name("missing.pem")))
    with pytest.raises(RunError, match=r"missing\.pem.*REQUESTS_CA_BUNDLE"):
        mirror.sync()
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(private_certificate))
    assert mirror.sync().stored == 3
