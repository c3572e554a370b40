"""Downloads, from a stand-in for the hub on this machine."""

import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

PINNED = "e37978b90ca9030d5170a5c07aadb050351a65bb"
FETCH = "from recognizer.hub import weights_from_hub; print(weights_from_hub('openai/whisper-base', ['weights']))"


class Hub(BaseHTTPRequestHandler):
    """It has one file, under any name."""

    def do_HEAD(self):
        self.server.requests.append((self.command, self.path))
        self.send_response(200)
        self.send_header("X-Repo-Commit", PINNED)
        self.send_header("ETag", f'"{"0" * 64}"')
        self.send_header("Content-Length", "5")
        self.end_headers()

    def do_GET(self):
        self.do_HEAD()
        self.wfile.write(b"whole")

    def log_message(self, *arguments):
        pass


@pytest.fixture
def hub():
    server = HTTPServer(("127.0.0.1", 0), Hub)
    server.requests = []
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def test_weights_are_announced_once_and_fetched_again_if_they_are_deleted(hub, tmp_path):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("HF_")}
    environment |= {"HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}", "HF_HOME": str(tmp_path), "NO_PROXY": "*"}

    def fetch():
        done = subprocess.run([sys.executable, "-c", FETCH], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return Path(done.stdout.strip()), done.stderr

    path, said = fetch()
    assert "downloading openai/whisper-base" in said and "Apache 2.0" in said
    assert ("GET", f"/openai/whisper-base/resolve/{PINNED}/weights") in hub.requests

    hub.requests.clear()
    assert fetch() == (path, "")
    assert not hub.requests

    path.resolve().chmod(0o644)
    path.write_bytes(b"wrong")
    path.unlink()
    assert fetch()[0].read_bytes() == b"whole"
