"""`optcourse lab`, on a machine whose own Jupyter configuration is careless."""

import json
from http.client import HTTPConnection
from unittest.mock import Mock
from urllib.parse import urlsplit

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from course_lib.server import send_at_once
from course_lib.stored import MARK, WIDGET_VIEW
from tests.browser.lab import Server

CARELESS = "c.ServerApp.ip = '127.0.0.2'\nc.ServerApp.token = ''\nc.IdentityProvider.token = ''"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("lab"), CARELESS) as server:
        yield server


def status(server, path, method="GET", body=None):
    connection = HTTPConnection(urlsplit(server.base).netloc)
    try:
        connection.request(method, path, body)
        return connection.getresponse().status
    finally:
        connection.close()


def test_it_opens_the_first_lecture_on_loopback(server):
    assert urlsplit(server.address).path.endswith("/lectures/00_start_here.ipynb")
    (record,) = server.log.parent.glob("runtime/jpserver-*.json")
    assert json.loads(record.read_text("utf-8"))["hostname"] == "127.0.0.1"


def test_the_token_is_required(server):
    assert status(server, "/api/contents") == 403
    assert status(server, "/api/contents?token=wrong") == 403
    assert status(server, f"/api/contents?{server.query}") == 200


def test_saving_keeps_the_picture_of_a_live_figure_and_other_peoples_widgets(server):
    data = {"text/plain": "picture", WIDGET_VIEW: {"model_id": "0"}}
    outputs = [new_output("display_data", data, metadata=mark) for mark in ({MARK: True}, {})]
    content = new_notebook(cells=[new_code_cell("fig", outputs=outputs)])
    body = json.dumps({"type": "notebook", "content": content})
    assert status(server, f"/api/contents/saved.ipynb?{server.query}", "PUT", body) == 201
    ours, theirs = nbformat.read(server.folder / "saved.ipynb", as_version=4).cells[0].outputs
    assert (ours.data, theirs.data) == ({"text/plain": "picture"}, data)


def test_connections_to_kernels_send_without_delay():
    class Usual:
        websocket_handler = Mock()

        def connect(self):
            return "connected"

    settings = {"kernel_websocket_connection_class": Usual}
    send_at_once(settings)
    assert settings["kernel_websocket_connection_class"]().connect() == "connected"
    Usual.websocket_handler.set_nodelay.assert_called_once_with(True)
