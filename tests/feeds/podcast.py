"""A podcast's host, on loopback."""

import gzip
import time
from collections import Counter
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from xml.sax.saxutils import escape, quoteattr
from zlib import crc32

NAMESPACES = 'xmlns:podcast="https://podcastindex.org/namespace/1.0" xmlns:atom="http://www.w3.org/2005/Atom"'
TYPES = {"vtt": "text/vtt", "srt": "application/x-subrip", "json": "application/json", "html": "text/html"}


def vtt(text):
    return f"WEBVTT\n\n00:00:01.000 --> 00:00:04.000\n{text}\n"


def item(number, *files, title=None, date=None, more=""):
    links = (
        f'<podcast:transcript url={quoteattr(one)} type="{TYPES.get(one.split(".")[-1], "")}"/>'
        for one in files
    )
    return (
        f"<item><guid>id-{number}</guid><title>{escape(title or f'Episode {number}')}</title>"
        f"<pubDate>{date or f'{number} Jan 2024 10:00:00 GMT'}</pubDate>{''.join(links)}{more}"
        f'<enclosure url="audio/{number}.opus"/></item>'
    )


def feed(*items, later=None):
    link = f'<atom:link rel="next" href="{later}"/>' if later else ""
    head = f"<title>Show</title><language>en-us</language>{link}"
    return f"<rss {NAMESPACES}><channel>{head}{''.join(items)}</channel></rss>"


class Host(BaseHTTPRequestHandler):
    """`server.files` has each path's content, or a function that answers. `sent` counts whole answers."""

    def do_GET(self):
        name = self.path[1:]
        self.server.asked[name] += 1
        content = self.server.files.get(name)
        with suppress(ConnectionError):
            if content is None:
                self.send(404)
            elif callable(content):
                content(self)
            else:
                self.send_file(content if isinstance(content, bytes) else content.encode())

    def send_file(self, content):
        tag = {"ETag": f'"{crc32(content)}"'} if self.server.has_tags else {}
        if tag and self.headers["If-None-Match"] == tag["ETag"]:
            return self.send(304)
        self.server.sent[self.path[1:]] += 1
        return self.send(200, gzip.compress(content), **tag, **{"Content-Encoding": "gzip"})

    def send(self, status, content=b"", **headers):
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


def dripping(host):
    """An answer that is never silent, and takes a minute."""
    host.send_response(200)
    host.end_headers()
    for letter in vtt("slow " * 200)[:600]:
        host.wfile.write(letter.encode())
        time.sleep(0.1)


@contextmanager
def hosted():
    with ThreadingHTTPServer(("127.0.0.1", 0), Host) as server:
        server.files, server.asked, server.sent, server.has_tags = {}, Counter(), Counter(), True
        server.url = f"http://127.0.0.1:{server.server_port}/"
        Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()
