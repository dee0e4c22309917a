import pytest

from stdq.links import media_url, moment_url


@pytest.mark.parametrize(
    ("url", "link"),
    [
        ("https://www.youtube.com/watch?v=abc&t=5s#x", "https://www.youtube.com/watch?v=abc&t=3723"),
        ("https://youtu.be/abc", "https://youtu.be/abc?t=3723"),
        ("https://www.youtube.com/embed/abc", "https://www.youtube.com/embed/abc?start=3723"),
        ("https://vimeo.com/12?share=copy", "https://vimeo.com/12?share=copy#t=3723s"),
        ("https://www.twitch.tv/videos/12", "https://www.twitch.tv/videos/12?t=1h2m3s"),
        ("https://soundcloud.com/a/b", "https://soundcloud.com/a/b#t=1:02:03"),
        ("https://archive.org/details/a", "https://archive.org/details/a?start=3723"),
        ("https://archive.org/download/a/b.MP3?x=1", "https://archive.org/download/a/b.MP3?x=1#t=3723"),
        ("https://example.org/youtube.com/a#part", "https://example.org/youtube.com/a#part"),
        ("https://notyoutube.com/watch?v=abc", "https://notyoutube.com/watch?v=abc"),
    ],
)
def test_a_link_has_the_time_in_its_sites_form(url, link):
    assert moment_url(url, 3724.6) == link


@pytest.mark.parametrize(
    "url",
    [
        "",
        "javascript:alert(1)//a.mp3",
        " https://a.org",
        "data:text/html,a",
        "//a.org",
        "http://",
        "http://[a",
    ],
)
def test_only_a_web_address_is_a_link(url):
    assert moment_url(url, 0) == media_url({"url": url, "audio": url}) == ""


def test_a_page_is_no_media_but_a_feeds_enclosure_is():
    assert media_url({"url": "https://example.org/1"}) == ""
    assert media_url({"url": "https://example.org/1.mp3?a=b"}) == "https://example.org/1.mp3?a=b"
    assert media_url({"url": "https://example.org/1", "audio": "https://example.org/a"}).endswith("/a")
