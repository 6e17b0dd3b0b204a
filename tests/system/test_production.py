"""docker-compose.yml, and its services as they run behind HTTPS."""

import json
import os
import re
import shutil
import subprocess

import psycopg

from tests.servers import needed, wait_for
from tests.system.installation import PASSWORD
from tests.system.stack import DATABASE_PASSWORD, SERVICES, SITE
from tests.worked import ROOT


def test_the_compose_file_is_valid_and_wants_a_password_of_its_own(tmp_path):
    program, example = needed(shutil.which("docker-compose"), "docker-compose"), (ROOT / ".env.example").read_text()
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)

    def check(variables):
        (tmp_path / ".env").write_text(variables)
        bare = {"PATH": os.environ["PATH"]}
        return subprocess.run([program, "config", "-q"], cwd=tmp_path, env=bare, capture_output=True, text=True)

    assert "POSTGRES_PASSWORD" in check(example).stderr
    assert check(example.replace("POSTGRES_PASSWORD=", "POSTGRES_PASSWORD=x")).returncode == 0


def test_no_service_is_root_and_only_the_web_is_published():
    assert re.findall(r"^USER (\w+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["labuncert"]
    users = {
        name: service.get("user", "labuncert" if "build" in service else "root") for name, service in SERVICES.items()
    }
    assert "root" not in users.values()
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["web"]


def test_every_setting_is_passed_on_and_is_in_the_manual():
    named = set(re.findall(r'"(LABUNCERT_\w+)"', "".join(path.read_text() for path in ROOT.glob("labuncert/**/*.py"))))
    assert named - set(SERVICES["web"]["environment"]) == {"LABUNCERT_HOME"}  # which the image sets
    assert not [name for name in named if f"`{name}`" not in (ROOT / "docs/administrator.md").read_text()]


def test_each_service_passes_its_health_check(stack):
    for service in SERVICES.keys() - {"prepare"}:
        assert wait_for(lambda service=service: stack.is_healthy(service))
    assert wait_for(lambda: "has cleared expired sessions" in stack.output("worker"))  # beat's hourly task


def test_the_first_start_link_opens_on_the_web_service(stack):
    link = re.search(rf"{SITE}(/\S+)", stack.output("prepare"))[1]
    assert b"Name of the laboratory" in stack.request(link)[1]


def test_check_deploy_is_clean(stack):
    done = stack.run("check", "--deploy", "--fail-level", "WARNING")
    assert (done.returncode, done.stdout.strip()) == (0, "System check identified no issues (0 silenced).")


def test_plain_http_serves_only_the_health_routes(stack):
    plain = {"X-Forwarded-Proto": "http"}
    assert stack.request("/healthz", **plain)[0] == 200
    assert wait_for(lambda: stack.request("/readyz", **plain)[0] == 200)
    assert stack.exchange("GET", "/budgets/", None, plain)[0].headers["Location"] == f"{SITE}/budgets/"


def test_a_sign_in_through_the_proxy(stack):
    reply = stack.sign_in("boris", Origin=SITE, **{"X-Forwarded-For": "10.9.9.9, 192.0.2.7"})
    assert (reply.status, reply.headers["Strict-Transport-Security"][:16]) == (302, "max-age=31536000")
    secure = {cookie.partition("=")[0]: "; Secure" in cookie for cookie in reply.headers.get_all("Set-Cookie")}
    assert secure == {"csrftoken": True, "sessionid": True, "django_language": True}
    assert stack.sql("SELECT after FROM records_auditentry WHERE action = 'user.signed_in'") == [
        ({"address": "192.0.2.7"},)
    ]


def test_readiness_while_the_database_is_down(stack, postgresql):
    name = stack.environment["DATABASE_URL"].rpartition("/")[2]
    with psycopg.connect(postgresql, autocommit=True) as server:
        server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        try:
            server.execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s", [name])
            down = {"status": "unavailable", "database": "down", "broker": "ok", "worker": "unknown"}
            assert stack.request("/readyz") == (503, down)
            assert stack.request("/healthz")[0] == 200
            status, told = stack.request("/api/v1/methods/")
            assert (status, "cannot be reached" in told["errors"][0]["message"]) == (503, True)
            reply, page = stack.exchange("GET", "/budgets/", None, {"Cookie": f"sessionid={'a' * 32}"})
            assert (reply.status, reply.headers["Retry-After"], b"cannot be reached" in page) == (503, "30", True)
        finally:
            server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    assert wait_for(lambda: stack.request("/readyz")[0] == 200)
    assert stack.request("/api/v1/methods/")[0] == 200


def test_no_request_notices_that_its_kept_connection_was_dropped(stack):
    assert {stack.request("/api/v1/me/")[0] for _ in range(8)} == {200}
    others = "datname = current_database() AND pid <> pg_backend_pid()"
    stack.sql(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others} AND state = 'idle'")
    assert {stack.request("/api/v1/me/")[0] for _ in range(16)} == {200}


def test_logs_are_json_lines_with_requests_and_without_secrets(stack):
    link = re.search(r"/accounts/setup/(\w+)/", stack.output("prepare"))
    for path in (link[0], "/accounts/password/MQ/c3-0123abcd/", "/api/v1/equipment/?q=private-words"):
        stack.request(path)
    stack.sign_in("anna", "mistyped-password", Origin=SITE)
    wait_for(lambda: '"path": "/api/v1/equipment/"' in stack.output("web"))
    text = "".join(map(stack.output, ("web", "worker", "beat")))
    lines = [json.loads(line) for line in text.splitlines()]
    request = next(line for line in lines if line.get("path") == "/api/v1/equipment/")
    assert request.items() >= {"method": "GET", "status": 200, "user": "anna", "address": "127.0.0.1"}.items()
    secrets = [link[1], "0123abcd", "private-words", "mistyped", PASSWORD, DATABASE_PASSWORD, *stack.tokens.values()]
    assert not [secret for secret in secrets if secret in text]
