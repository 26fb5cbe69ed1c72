"""The server's guards and answers, over a real connection to loopback."""

import http.client
import json
import re
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.kit import write_farm
from tests.workspaces import opened
from windscout.server.guard import LARGEST_BODY
from windscout.server.serving import listen, serve

PATHS = ["/", "/api/state", "/api/site", "/api/underlay/wind", "/server/page/main.js", "/unknown"]


class Client:
    def __init__(self, url, workspace, listener):
        self.port, self.token = urlsplit(url).port, parse_qs(urlsplit(url).query)["token"][0]
        self.workspace, self.listener = workspace, listener

    def send(self, path, body=None, headers=(), token=True):
        token = self.token if token is True else token
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(
                "GET" if body is None else "POST",
                path + (f"?token={token}" if token else ""),
                json.dumps(body) if isinstance(body, dict) else body,
                dict(headers),
            )
            response = connection.getresponse()
            response.text = response.read().decode(errors="replace")
            return response
        finally:
            connection.close()

    def move(self, **options):
        state = self.workspace.state()
        state["draft"]["turbines"][0]["x"] += 1
        return self.send("/api/edit", {"revision": state["revision"], "draft": state["draft"]}, **options)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    farm = write_farm(folder, wind={"direction_step": 30})
    with listen(0) as listener, opened(farm, folder / "out") as workspace, serve(workspace, listener) as url:
        yield Client(url, workspace, listener)


def test_it_listens_on_loopback_only(client):
    assert client.listener.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize("path", PATHS)
def test_every_request_needs_the_whole_token(client, path):
    for token in (None, client.token[:-1], client.token + "0", client.token.upper(), "%C3%A4%FF"):
        response = client.send(path, token=token)
        assert response.status == 403
        assert client.token not in response.text


def test_the_token_may_come_as_a_header(client):
    assert client.send("/api/state", headers={"X-Token": client.token}, token=None).status == 200


@pytest.mark.parametrize(
    "header, value",
    [
        ("Host", "example.test:{port}"),
        ("Host", "127.0.0.1.example.test:{port}"),
        ("Host", "127.0.0.1"),
        ("Origin", "http://example.test"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "null"),
    ],
)
def test_a_foreign_host_or_origin_changes_nothing_even_with_the_token(client, header, value):
    before = client.workspace.state()
    assert client.move(headers={header: value.format(port=client.port)}).status == 403
    assert client.workspace.state() == before


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost"])
def test_its_own_page_may_edit(client, name):
    host = f"{name}:{client.port}"
    assert client.move(headers={"Host": host, "Origin": f"http://{host}"}).status == 200


def test_a_body_past_the_limit_is_refused_whether_or_not_it_says_its_length(client):
    place = b'{"x": 1, "y": 2}'
    for size, status in ((LARGEST_BODY, 200), (LARGEST_BODY + 1, 413)):
        body = place.ljust(size)
        assert client.send("/api/locate", body).status == status
        assert client.send("/api/locate", iter([body[:1000], body[1000:]])).status == status


@pytest.mark.parametrize("token", [True, None])
@pytest.mark.parametrize("path", PATHS)
def test_every_response_has_the_strict_headers(client, path, token):
    headers = client.send(path, token=token).headers
    policy = headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
    assert (headers["Referrer-Policy"], headers["X-Content-Type-Options"]) == ("no-referrer", "nosniff")
    assert "Set-Cookie" not in headers and "Access-Control-Allow-Origin" not in headers


def test_all_that_the_page_names_is_served_and_nothing_else(client):
    urls = set(re.findall(r'"(/[^"?]+)\?token=', client.send("/").text))
    assert any(url.startswith("/report/page/") for url in urls)
    assert {client.send(url).status for url in urls} == {200}
    for path in (
        "/server/guard.py",
        "/server/page/../guard.py",
        "/server/page/%2e%2e/guard.py",
        "/report/page/",
    ):
        assert client.send(path).status == 404
    for path in ("/api/underlay/farm.yaml", "/api/variants/../report.html"):
        assert client.send(path).status == 400


@pytest.mark.parametrize(
    "path, body",
    [
        ("edit", b"{"),
        ("edit", b"\xff\xfe"),
        ("edit", b"[" * 100_000),
        ("edit", {"revision": 0}),
        ("locate", b'{"x": NaN, "y": 0}'),
        ("quick", {"draft": {"turbines": [{"name": "T1"}], "exclusions": []}}),
        ("optimize", {"revision": 0, "time_s": -1}),
        ("variants", {"revision": 0, "name": "a", "file": "elsewhere.yaml"}),
        ("variants/none/delete", {}),
    ],
    ids=range(9),
)
def test_bad_input_gets_one_sentence(client, path, body, capfd, caplog):
    response = client.send(f"/api/{path}", body)
    assert response.status == 400
    assert json.loads(response.text)["error"].strip().endswith(".")
    assert not capfd.readouterr().err and not caplog.records


def test_a_second_tab_is_refused_and_given_the_state(client):
    stale = client.workspace.state()
    current = json.loads(client.move().text)
    response = client.send("/api/edit", {"revision": stale["revision"], "draft": stale["draft"]})
    assert response.status == 409
    assert json.loads(response.text)["state"] == current == client.workspace.state()


def test_every_question_is_answered_as_json(client):
    draft = client.workspace.state()["draft"]
    extras = {"heat": {"name": "T1"}, "snap": {"names": ["T1"]}}
    for path in ("allowed", "quick", "exact", "routed", "heat", "snap"):
        response = client.send(f"/api/{path}", {"draft": draft, **extras.get(path, {})})
        assert response.status == 200 and json.loads(response.text)


def test_a_fault_of_its_own_shows_the_page_no_details(client, monkeypatch):
    monkeypatch.setattr(client.workspace.answers, "locate", lambda *_: {}["private"])
    response = client.send("/api/locate", {"x": 0, "y": 0})
    assert response.status == 500 and "private" not in response.text


def test_a_report_runs_in_a_sandbox_and_needs_the_token_too(client, monkeypatch):
    monkeypatch.setattr(client.workspace.variants, "read_report", lambda _: b"<p>Report")
    response = client.send("/api/variants/a/report.html")
    policy = response.headers["Content-Security-Policy"]
    assert response.text == "<p>Report" and "sandbox" in policy and "allow-same-origin" not in policy
    assert client.send("/api/variants/a/report.html", token=None).status == 403
