"""An upload needs no disk, leaves nothing on one, and is read once."""

import asyncio
import tempfile

import streamlit as st
from starlette.formparsers import MultiPartParser
from starlette.requests import Request

from tests.support import uploads
from tests.support.app import start, text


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


def test_an_upload_that_the_browser_reports_twice_is_opened_once(monkeypatch):
    draw = st.file_uploader

    def reported_twice(*given, on_change, **options):
        return draw(*given, on_change=lambda: [on_change(), on_change()], **options)

    monkeypatch.setattr(st, "file_uploader", reported_twice)
    app = start()
    app.file_uploader[0].set_value([("mine.csv", uploads.csv(uploads.frame()), "text/csv")]).run()
    assert "Now open: mine.csv" in text(app)
    assert "Replace it" not in [button.label for button in app.button]
