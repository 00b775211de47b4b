"""The book as `make book` left it, served on this machine and opened in a browser."""

import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def server(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=site)) as running:
        Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}/"
        running.shutdown()


@pytest.fixture(scope="module")
def window(chromium, server):
    """Return a browser window, and the list in which it notes outside or failed requests."""
    context, faults = chromium.new_context(base_url=server), []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    context.route(re.compile(f"^(?!{re.escape(server)})"), refuse)
    context.on("response", lambda reply: reply.status < 400 or faults.append(reply.url))
    return context, faults


@pytest.fixture
def visit(window, server):
    """Show a page. The test fails if that asks for anything from outside, or anything missing."""
    context, faults = window
    faults.clear()

    def shown(address, width=1280):
        # A chapter is slow to load, so a tab that already has it is used again.
        loaded = [page for page in context.pages if page.url == server + address]
        page = loaded[0] if loaded else context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        if not loaded:
            page.goto(address)
        return page

    yield shown
    assert not faults
