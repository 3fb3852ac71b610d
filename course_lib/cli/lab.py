"""`optcourse lab`: JupyterLab on the first lecture, reachable from this computer only."""

import os
import secrets
from pathlib import Path
from typing import Any
from urllib.parse import quote

from course_lib.cli.course import check_port, course_folder, notebooks
from course_lib.server import store_pictures

PAGE_STYLE = Path(__file__).parents[1] / "live" / "web" / "page"
DISTRACTIONS = [
    "@jupyterlab/apputils-extension:announcements",  # a pop-up that covers part of a lecture
    "@jupyterlab/application-extension:faviconbusy",  # fetches two icons at each slider move
]


def open_lab(folder: Path | None, port: int, *, browser: bool, notebook: bool) -> int:
    """Serve the course until the user stops it."""
    check_port(port)
    folder = course_folder(folder)
    first = notebooks(folder, "lectures")[0].relative_to(folder).as_posix()
    app, route = _front_end(notebook)
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"  # this environment's kernel, not the user's own
    # Given as arguments, these overrule any Jupyter configuration on the machine. They are
    # passed inside the process, so the token shows in no list of running commands.
    server = app.initialize_server(
        argv=[
            "--ServerApp.ip=127.0.0.1",
            f"--ServerApp.port={port}",
            f"--ServerApp.root_dir={folder}",
            f"--ServerApp.open_browser={browser}",
            f"--{app.__name__}.open_browser={browser}",
            "--ServerApp.allow_root=True",  # containers
            "--ServerApp.log_level=WARN",
            f"--IdentityProvider.token=t{secrets.token_hex(24)}",
            "--LabApp.custom_css=True",
            f"--{app.__name__}.default_url={route}/{quote(first)}",
        ]
    )
    server.web_app.settings["page_config_hook"] = _without_distractions
    server.web_app.settings["static_custom_path"].append(str(PAGE_STYLE))  # after the user's own
    server.contents_manager.register_pre_save_hook(store_pictures)  # even if its extension is off
    address = f"http://127.0.0.1:{server.port}{server.default_url}"
    print(f"The course is at\n\n    {address}?token={server.identity_provider.token}\n")
    print("Leave this window open. Press Ctrl+C twice to stop.", flush=True)
    server.start()
    return 0


def _front_end(notebook: bool) -> tuple[Any, str]:
    """The application, and the route under which it opens a notebook."""
    if notebook:
        from notebook.app import JupyterNotebookApp

        return JupyterNotebookApp, "/notebooks"
    from jupyterlab.labapp import LabApp

    return LabApp, "/lab/tree"


def _without_distractions(_handler: Any, page: dict[str, Any]) -> dict[str, Any]:
    return page | {"disabledExtensions": [*page.get("disabledExtensions", []), *DISTRACTIONS]}
