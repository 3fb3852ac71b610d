"""The browser's side of a view, played from Python."""

import json


class Browser:
    def __init__(self, view):
        self.link, self._stamp = view.link, 0

    def send(self, *requests):
        """Send requests in one message, as the browser does when the kernel has been busy."""
        stamps = range(self._stamp + 1, self._stamp + 1 + len(requests))
        self._stamp = stamps[-1]
        stamped = [request | {"stamp": n} for request, n in zip(requests, stamps, strict=True)]
        self.link._handle_custom_msg({"requests": stamped}, [])

    def ask(self, kind, name="", value=None, **more):
        """Send one request, and return the frame that answers it."""
        self.send({"kind": kind, "name": name, "value": value, **more})
        return json.loads(self.link.frame)

    @property
    def state(self):
        return json.loads(self.link.frame)["state"]
