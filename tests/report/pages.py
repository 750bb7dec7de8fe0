"""Hand-made packs, and what the tests ask of a page in the browser."""

import re
from urllib.parse import unquote

from cloture.core.period import Period
from cloture.core.results import Result
from cloture.report.pack import Pack
from cloture.settings.closing import parse_settings

A4_TEXT_WIDTH = 680

_OVERFLOW = """() => {
  const page = document.documentElement, found = page.scrollWidth > page.clientWidth ? ['the page'] : [];
  for (const e of document.querySelectorAll('.scroll, .card, .verdict, figcaption, nav'))
    if (e.scrollWidth > e.clientWidth + 1) found.push(e.parentNode.innerText.slice(0, 80));
  for (const svg of document.querySelectorAll('svg')) {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll('text')].map(t => [t.textContent, t.getBoundingClientRect()]);
    labels.forEach(([words, a], at) => {
      if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 1 || a.bottom > frame.bottom + 1)
        found.push(`${svg.ariaLabel}: ${words} is cut`);
      for (const [other, b] of labels.slice(0, at))
        if (a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 3 && b.top < a.bottom - 3)
          found.push(`${svg.ariaLabel}: ${words} covers ${other}`);
    });
  }
  return found;
}"""


def make_pack(result=None, company="", earlier=(), **manifest):
    settings = parse_settings('[company]\nname = "Example"\ncurrency = "MAD"\n' + company)
    facts = {"status": "published", "run_id": "run-1", **manifest}
    return Pack(Period(2025, 12), settings, result or Result(), facts, earlier)


def overflows(page):
    """What sticks out or is overprinted, on the screen and then at the width of A4."""
    on_screen = page.evaluate(_OVERFLOW)
    size = page.viewport_size
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 1000})
    on_paper = page.evaluate(_OVERFLOW)
    page.emulate_media(media="screen")
    page.set_viewport_size(size)
    return on_screen + [f"printed: {found}" for found in on_paper]


def dead_links(page, folder):
    ids = page.eval_on_selector_all("[id]", "all => all.map(e => '#' + e.id)")
    links = page.eval_on_selector_all("a", "all => all.map(a => a.getAttribute('href'))")
    assert links
    return [link for link in links if ids.count(link) != 1 and not (folder / unquote(link)).is_file()]


def read_number(shown, language):
    """The number that a reader sees, and half a unit of its last digit."""
    pattern = r"[+−]?\d{1,3}(,?\d{3})*(\.\d+)?%?" if language == "en" else r"[+−]?\d{1,3}(\xa0?\d{3})*(,\d+)?(\xa0%)?"
    assert re.fullmatch(pattern, shown), f"{shown!r} is not a number in {language}"
    plain = shown.replace(",", "" if language == "en" else ".").replace("\xa0", "").replace("−", "-")
    unit = 0.01 if plain.endswith("%") else 1
    plain = plain.rstrip("%")
    return float(plain) * unit, 0.5 * unit * 10 ** -len(plain.partition(".")[2])
