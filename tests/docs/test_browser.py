"""The built book in Chromium, opened from its files with the network blocked."""

import json
import re
import shutil
from itertools import islice
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest

from iriimai_verify import example, iterate

pytestmark = pytest.mark.browser

DOCS = Path(__file__).parents[2] / "docs"
BOOK = DOCS / "_build"
PAGES = sorted(
    page.relative_to(DOCS).with_suffix("").as_posix()
    for page in DOCS.rglob("*.md")
    if not page.relative_to(DOCS).parts[0].startswith("_")
)
DESKTOP, PHONE = 1280, 375

#: What is wrong with the page as it is laid out, with every folded part opened.
FAULTS = r"""async () => {
  const article = document.querySelector("article");
  const all = (selector) => [...article.querySelectorAll(selector)];
  const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  for (const part of all("details")) part.open = true;
  await frame();
  await document.fonts.ready;
  await frame();
  const faults = [];
  const report = (fault, found) => found.forEach((e) => faults.push(`${fault}: ${e.textContent.slice(-90)}`));
  // The theme lets the background of a signature reach 4 px into the gutter.
  const edge = article.getBoundingClientRect().right + 5;
  const scrolls = ".table-wrapper, .scrolling, pre, div.tex, .katex svg";
  const overflows = (e) => e.scrollWidth > e.clientWidth + 1;

  report("not rendered", all(".tex").filter((e) => !e.querySelector(".katex")));
  report("KaTeX error", all(".katex-error, .katex [style*='#cc0000'], .katex [style*='204, 0, 0']"));
  report("clipped formula", all("div.tex").filter((e) => overflows(e) || e.scrollHeight > e.clientHeight));
  const sticksOut = (e) => !e.closest(scrolls) && e.getBoundingClientRect().right > edge;
  report("past the margin", all("p, dt, code, a, .base, .parts, img, svg, select").filter(sticksOut));
  report("table too wide", all(".table-wrapper").filter((e) => innerWidth > 1000 && overflows(e)));
  report("broken image", all("img").filter((e) => !e.naturalWidth));
  const shown = (figure) => [...figure.querySelectorAll("img")].filter((e) => e.offsetWidth);
  report("not one image for the theme", all("figure.plot").filter((e) => shown(e).length !== 1));
  if ([document.documentElement, document.body].some(overflows)) faults.push("the page scrolls sideways");

  const text = document.body.cloneNode(true);
  for (const part of text.querySelectorAll(".katex, pre, code, script, style")) part.remove();
  const raw = text.textContent.match(/.{0,20}(\\[a-zA-Z(\[]|\$|[_^]\{|\{su[bp]\}|:::).{0,20}/g) ?? [];
  return [...faults, ...raw.map((found) => `raw markup: ${found}`)];
}"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    assert (BOOK / "index.html").exists(), "build the book first: make docs"
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=next(found, None))


@pytest.fixture
def visit(browser):
    """Opens a page. The test fails if it asks for anything but the book's files, or logs an error."""
    context, errors = browser.new_context(offline=True), []
    context.route(re.compile("^(?!file:|data:)"), lambda route: route.abort())

    def opened(name, width=DESKTOP, scheme="light"):
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("requestfailed", lambda request: errors.append(request.url))
        page.on("console", lambda line: line.type in ("error", "warning") and errors.append(line.text))
        page.set_viewport_size({"width": width, "height": 800})
        page.emulate_media(color_scheme=scheme)
        page.goto((BOOK / f"{name}.html").as_uri())
        return page

    yield opened
    context.close()
    assert errors == []


@pytest.mark.parametrize(("width", "scheme"), [(DESKTOP, "light"), (PHONE, "dark")])
@pytest.mark.parametrize("name", PAGES)
def test_the_page_reads_offline(visit, name, width, scheme):
    assert visit(name, width, scheme).evaluate(FAULTS) == []


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (r"p.textContent = 'so \\lambda > 1'", "raw markup"),
        (r"katex.render('\\nosuch', p, {throwOnError: false})", "KaTeX error"),
        (r"katex.render('x^', p, {throwOnError: false})", "KaTeX error"),
        ("katex.render('x'.repeat(200), document.querySelector('div.tex'))", "clipped formula"),
        ("p.style.width = '3000px'", "past the margin"),
    ],
)
def test_the_check_notices_a_damaged_page(visit, damage, fault):
    page = visit("proof/lemma-3.1", PHONE)
    page.evaluate(f"() => {{ const p = document.querySelector('article p'); {damage} }}")
    assert any(found.startswith(fault) for found in page.evaluate(FAULTS))


def test_every_link_within_the_book_has_a_target():
    from bs4 import BeautifulSoup

    pages = {BOOK / f"{name}.html": None for name in PAGES}
    pages = {path: BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser") for path in pages}
    ids = {path: {"", *(tag["id"] for tag in page.select("[id]"))} for path, page in pages.items()}
    broken = []
    for path, page in pages.items():
        for url in (urlparse(link["href"]) for link in page.select("article a[href]")):
            target = (path.parent / url.path).resolve() if url.path else path
            if not url.scheme and unquote(url.fragment) not in ids.get(target, ()):
                broken.append((path.name, url.geturl()))
    assert broken == []


def test_a_box_of_the_graph_leads_to_its_statement(visit):
    page = visit("proof/index")
    page.click(".claim-graph a:has(text:text-is('Theorem 3.2'))")
    page.wait_for_url(re.compile("theorem-3.2.html"))
    assert "Theorem 3.2" in page.inner_text(".claim:target .claim-head")


def numbers(page):
    names, values = (page.locator(f".numbers {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(names, map(float, values), strict=True))


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_the_explorer_steps_through_the_run_that_the_package_makes(visit, width):
    page = visit("tutorial/explorer", width)
    assert numbers(page)["h"] == 1.0390625
    assert page.is_disabled("[name=back]")
    page.select_option("[name=start]", "0.9, 0.4")
    page.select_option("[name=l]", "5")
    page.select_option("[name=rule]", "backtracking")
    seen = set()
    run = iterate(example("disc").replace(start=["0.9", "0.4"]), l=5, step="backtracking")
    for step in islice(run, 4):
        expected = {"x": step.x["x"], "h": step.h, "t": step.t, "g₀": step.g0}
        assert {name: numbers(page)[name] for name in expected} == pytest.approx(
            {name: float(value) for name, value in expected.items()}, rel=1e-4
        )
        margin = page.locator("tr:has-text('Lemma 3.2') td").last.inner_text()
        assert float(margin) == pytest.approx(float(5 / 4 - step.h), rel=5e-3)
        assert page.locator(".map .past").count() == step.k + 1
        seen.add((page.get_attribute(".map .here", "cx"), page.get_attribute(".ray .curve", "points")))
        page.click("[name=next]")
    assert len(seen) == 4
    assert "l is not m + 1" in page.locator("tr:has-text('Theorem 3.3')").first.inner_text()
    page.press("[name=k]", "End")
    assert page.is_disabled("[name=next]")
    page.click("[name=back]")
    assert page.inner_text("#explorer output") == "k = 6"


def test_every_choice_in_the_explorer_draws_and_holds(visit):
    page = visit("tutorial/explorer")
    states = page.evaluate("""() => {
      const control = (name) => document.querySelector(`#explorer [name=${name}]`);
      const states = [];
      function choose([name, ...rest]) {
        for (const option of [...control(name).options]) {
          control(name).value = option.value;
          control(name).dispatchEvent(new Event("change"));
          if (rest.length) choose(rest);
          else do {
            const rows = [...document.querySelectorAll("#explorer tbody tr")];
            const garbled = /NaN|null|undefined|Infinity/.test(document.querySelector(".pictures").innerHTML);
            states.push([garbled, rows.map((row) => row.dataset.verdict)]);
          } while (!control("next").disabled && (control("next").click(), true));
        }
      }
      choose(["example", "start", "l", "rule"]);
      return states;
    }""")
    data = json.loads(page.text_content("#explorer-data"))
    assert len(states) == sum(len(run) for entry in data["examples"] for run in entry["runs"].values()) > 500
    assert not any(garbled for garbled, _ in states)
    assert {verdict for _, verdicts in states for verdict in verdicts} == {"holds", "hypotheses not met"}
