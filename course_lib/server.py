"""A Jupyter server extension: saving a notebook keeps its live figures as pictures.

Installing the course enables it, so it also works under a plain `jupyter lab`, and on a hub.
"""

from typing import Any

from course_lib.stored import drop_live_views


def store_pictures(model: dict[str, Any], **_: Any) -> None:
    """Before each save: a notebook that is reopened tomorrow must show pictures, not errors."""
    if model.get("type") == "notebook" and isinstance(model.get("content"), dict):
        drop_live_views(model["content"])


def send_at_once(settings: dict[str, Any]) -> None:
    """Turn off Nagle's algorithm on the connections to kernels, given a server's settings.

    With it, each picture of a moving figure waits some 40 ms behind the small message before it.
    """

    usual: Any = settings["kernel_websocket_connection_class"]

    class Prompt(usual):
        def connect(self) -> Any:
            self.websocket_handler.set_nodelay(True)
            return super().connect()

    settings["kernel_websocket_connection_class"] = Prompt


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    send_at_once(server.web_app.settings)
    # Once all have loaded: another extension, such as Jupytext, may replace the contents manager.
    server.io_loop.add_callback(
        lambda: server.contents_manager.register_pre_save_hook(store_pictures)
    )
