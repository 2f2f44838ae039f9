"""An upload needs no disk, and leaves nothing on one."""

import asyncio
import tempfile

from starlette.formparsers import MultiPartParser
from starlette.requests import Request

from tests.support.app import start


def test_a_large_upload_passes_through_no_temporary_file(monkeypatch, tmp_path):
    monkeypatch.setattr(MultiPartParser, "spool_max_size", 2**20)  # as before any app has run
    start()
    content = b"1,2\n" * 2**20
    body = b'--b\r\nContent-Disposition: form-data; name="f"; filename="t"\r\n\r\n%b\r\n--b--\r\n' % content

    async def receive():
        return {"type": "http.request", "body": body}

    async def upload():
        headers = [(b"content-type", b"multipart/form-data; boundary=b")]
        async with Request({"type": "http", "headers": headers}, receive).form() as form:
            return await form["f"].read()

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    assert asyncio.run(upload()) == content
