"""One attempt: its signature, where it may go, and what a receiver cannot make it do."""

import shutil
import socket
import ssl
import subprocess

import pytest

from labuncert.messages import Refusal
from labuncert.operations.logs import without_secrets
from labuncert.webhooks import posting
from labuncert.webhooks.addresses import Target, is_barred, target_of
from labuncert.webhooks.signing import new_secret, signature
from tests.receivers import Receiver, silently, with_status
from tests.servers import needed


def post(url):
    return posting.post(target_of(url), b"{}", {})


def test_the_signature_is_that_of_the_reference_libraries():
    """The case in the tests of Standard Webhooks' own libraries."""
    key, message = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "msg_p5jXN8AQM9LWM0D4loKWxJek"
    assert signature(key, message, 1614265330, b'{"test": 2432232314}') == (
        "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="
    )


def test_a_secret_is_taken_out_of_log_lines():
    assert without_secrets(f"row ({new_secret()}, 1)") == "row ([hidden], 1)"


def test_which_addresses_are_barred():
    link_local = ["169.254.0.7", "169.254.255.1", "fe80::1", "fe80::1%eth0", "::ffff:169.254.0.7", "64:ff9b::a9fe:7"]
    assert all(map(is_barred, [*link_local, "224.0.0.1", "ff02::1", "0.0.0.0", "::"]))
    assert not any(map(is_barred, ["10.0.0.5", "192.168.1.9", "127.0.0.1", "::1", "fd12::5", "169.255.0.1"]))


@pytest.mark.parametrize(
    ("urls", "cause"),
    [
        (["ftp://lims/", "file:///tmp/x", "lims/hook", "", "http://", "http://lims:0/", "http://lims:99999/"], "http"),
        (["http://a b/", "http://lims/a\nb", "http://[::1/", "http://a..b/", "http://a%20b/"], "http"),
        (["http://anna:pass@lims/"], "password"),
        (["http://169.254.0.7/", "https://[fe80::1]/", "http://2851995655/", "http://0xa9.0xfe.0.7/"], "link-local"),
    ],
)
def test_what_is_no_receivers_address(urls, cause):
    for url in urls:
        with pytest.raises(Refusal, match=cause):
            target_of(url)


def test_an_address_in_russian():
    assert target_of("https://пример.рф/я?a=%20#b") == Target(True, "xn--e1afmkfd.xn--p1ai", 443, "/%D1%8F?a=%20")


def resolving_to(monkeypatch, *addresses):
    """Nothing is looked up or connected to. Returns where connections were asked for."""
    asked = []

    def connect(address, timeout):
        asked.append(address)
        raise ConnectionRefusedError

    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: [(0, 0, 0, "", (one, 80)) for one in addresses])
    monkeypatch.setattr(socket, "create_connection", connect)
    return asked


def test_a_name_with_a_link_local_address_is_not_connected_to(monkeypatch):
    asked = resolving_to(monkeypatch, "10.0.0.5", "169.254.0.7")
    assert (post("http://lims.invalid/").outcome, asked) == ("barred_address", [])


def test_only_the_checked_addresses_are_connected_to(monkeypatch):
    asked = resolving_to(monkeypatch, "fd12::5", "10.0.0.5")
    assert (post("http://lims.invalid/").outcome, asked) == ("no_connection", [("fd12::5", 80), ("10.0.0.5", 80)])


def test_no_redirect_is_followed_and_no_proxy_is_used(monkeypatch):
    with Receiver() as other, Receiver(with_status(307, Location=other.url)) as first:
        monkeypatch.setenv("http_proxy", other.url)
        assert (post(first.url)[:2], len(first.received), other.received) == (("redirected", 307), 1, [])


def trickling(handler):
    handler.wfile.write(b"HTTP/1.1 200 OK")
    for _ in range(500):
        handler.server.closing.wait(0.01)
        handler.wfile.write(b".")
    handler.wfile.write(b"\r\n\r\n")


@pytest.mark.parametrize("answer", [silently, trickling])
def test_a_slow_answer_is_cut_off(answer, monkeypatch):
    monkeypatch.setattr(posting, "PATIENCE", 0.2)
    with Receiver(answer) as receiver:
        assert post(receiver.url).outcome == "timed_out"


def test_a_huge_answer_is_not_read():
    written = []

    def flooding(handler):
        with_status(200)(handler)
        for _ in range(100):
            written.append(handler.wfile.write(bytes(2**20)))

    with Receiver(flooding) as receiver:
        assert post(receiver.url).outcome == "accepted"
    assert len(written) < 50  # the sockets' buffers take some


def test_an_answer_that_is_not_http():
    with Receiver(lambda handler: handler.wfile.write(b"220 ready\r\n")) as receiver:
        assert post(receiver.url).outcome == "not_http"


def test_https_needs_a_trusted_certificate(tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    options = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=LIMS"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([needed(shutil.which("openssl"), "OpenSSL"), *options.split(), *names], check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with Receiver(tls=tls) as receiver:
        assert (post(receiver.url).outcome, receiver.received) == ("tls_failed", [])
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert post(receiver.url).outcome == "accepted"
        assert post(receiver.url.replace("127.0.0.1", "localhost")).outcome == "tls_failed"
