import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest


class Listener(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.news.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 200)
        self.end_headers()

    def log_message(self, *arguments):
        pass


@pytest.fixture
def webhook():
    with HTTPServer(("127.0.0.1", 0), Listener) as server:
        server.news, server.statuses, server.url = [], [], f"http://127.0.0.1:{server.server_port}/secret"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()
