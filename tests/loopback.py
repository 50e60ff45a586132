"""An HTTP server on the loopback address, which serves one file and misbehaves on request."""

import contextlib
import http.server
import re
import socket
import threading


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server(http.server.ThreadingHTTPServer):
    def __init__(self, content):
        super().__init__(("127.0.0.1", 0), Handler)
        self.content, self.url = content, f"http://127.0.0.1:{self.server_port}/t.root"
        self.requests = 0
        self.answers = []
        """A status and headers for each of the next requests."""
        self.drops = 0
        """How often to break off in the middle of the file."""
        self.stalls, self.knows_ranges = False, True
        self.stalled, self.closing = threading.Event(), threading.Event()


class Handler(http.server.BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.answer(200, {"Content-Length": len(self.server.content)})

    def do_GET(self):
        server, content = self.server, self.server.content
        server.requests += 1
        if server.answers:
            status, headers = server.answers.pop(0)
            self.answer(status, headers | {"Content-Length": 0}, reason=f"No {self.path}")
            return
        asked = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        asked = server.knows_ranges and asked
        start, stop = (int(asked[1]), int(asked[2]) + 1) if asked else (0, len(content))
        body = content[start:stop]
        span = f"bytes {start}-{start + len(body) - 1}/{len(content)}"
        self.answer(206 if asked else 200, {"Content-Length": len(body), "Content-Range": span})
        if asked and start < len(content) // 2 < stop:
            if server.stalls:
                server.stalled.set()
                server.closing.wait()
            if server.drops:
                server.drops -= 1
                body = body[: len(body) // 2]
        with contextlib.suppress(ConnectionError):
            self.wfile.write(body)

    def answer(self, status, headers, reason=None):
        self.send_response_only(status, reason)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def serving(content):
    with Server(content) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
