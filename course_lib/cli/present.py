"""`optcourse present`: a lecture's figures as slides, through Voilà, for this computer only."""

import os
import secrets
import socket
import webbrowser
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

import nbformat
from jupyter_core.paths import jupyter_data_dir
from traitlets import Bool
from voila.app import Voila

from course_lib import stage
from course_lib.cli.course import CommandError, check_port, course_folder, notebooks
from course_lib.cli.files import parse
from course_lib.server import send_at_once

TEMPLATE = Path(stage.__file__).with_name("template")


class Projector(Voila):
    """Voilà, announcing an address that holds its token."""

    with_browser = Bool(True)

    def listen(self) -> None:
        send_at_once(self.app.settings)
        super().listen()

    def launch_browser(self) -> None:
        address = f"http://127.0.0.1:{self.port}/?token={self.token}"
        print(f"The slides are at\n\n    {address}\n\nPress ? there for the keys.")
        print("Leave this window open. Press Ctrl+C to stop.", flush=True)
        if self.with_browser:  # through a file, so the token shows in no list of running commands
            page = Path(self.root_dir) / "open.html"
            page.write_text(f'<meta http-equiv="refresh" content="0;url={address}">', "utf-8")
            Thread(target=webbrowser.open, args=[page.as_uri()], daemon=True).start()


def present(name: str, port: int, *, browser: bool) -> int:
    """Serve the slides until the user stops them. Each visit runs the lecture afresh."""
    check_port(port)
    lecture = find_lecture(name).resolve()
    try:
        parse(lecture.read_bytes())
    except CommandError as error:
        raise CommandError(f"{lecture.name} cannot be shown, because {error}") from None
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"  # this environment's kernel, not the user's own
    os.environ["OPTCOURSE_LECTURE"] = str(lecture)
    Path(jupyter_data_dir()).mkdir(parents=True, exist_ok=True)  # nbformat 5.10 expects it
    with TemporaryDirectory() as folder:
        nbformat.write(_launcher(), launcher := Path(folder) / lecture.name)
        app = Projector(with_browser=browser)
        app.initialize(
            [
                str(launcher),
                "--Voila.ip=127.0.0.1",
                f"--Voila.port={port or _free_port()}",
                f"--Voila.token=t{secrets.token_hex(24)}",
                "--Voila.open_browser=True",
                "--Voila.log_level=WARN",
                "--VoilaConfiguration.template=lab",
                "--VoilaConfiguration.theme=light",
                "--VoilaConfiguration.allow_template_override=NO",
                "--VoilaConfiguration.show_tracebacks=True",
            ]
        )
        app.template_paths = [str(TEMPLATE), *app.template_paths]
        app.start()
    return 0


def find_lecture(name: str) -> Path:
    """A notebook, from its path or from a lecture's number."""
    if Path(name).is_file():
        return Path(name)
    if name.endswith(".ipynb"):
        raise CommandError(f"there is no notebook at {name}.")
    lectures = notebooks(course_folder(), "lectures")
    # The shortest name first: a copy has "-Copy1" or ".new" added.
    for path in sorted(lectures, key=lambda path: len(path.name)):
        if name.zfill(2) in (path.name[:2], path.stem):
            return path
    numbers = ", ".join(sorted({path.name[:2] for path in lectures}))
    raise CommandError(
        f"there is no lecture {name!r}. Give a notebook's path, or one of {numbers}."
    )


def _launcher() -> nbformat.NotebookNode:
    code = (
        "import os\n"
        "from course_lib.stage.deck import deck\n"
        "os.chdir(os.path.dirname(lecture := os.environ['OPTCOURSE_LECTURE']))\n"
        "deck(lecture)"
    )
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [nbformat.v4.new_code_cell(code)]
    return nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
