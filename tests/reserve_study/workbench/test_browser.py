"""The workbench in Chromium, used as an actuary would use it."""

import json
import socket
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from benchmarks.browser import CHROMIUM, LAPTOP, answered, chromium, served, settled
from benchmarks.workbench import generated_study
from tasks.editing.starter import write_demo
from tests import small_group
from tests.workbench_client import SMALL, is_rounded, unpaid, write_small

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not CHROMIUM, reason="no chromium on PATH")]
PAID = "/segments/auto/development/paid"
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture
def visit(browser):
    """Opens a study at a page. No script may fail, and nothing may be fetched from anywhere else."""
    faults = []
    with ExitStack() as stack:

        def visit(study, address="/"):
            server = stack.enter_context(served(study))
            context = stack.enter_context(browser.new_context(viewport=LAPTOP, base_url=server.site))
            context.grant_permissions(["clipboard-read", "clipboard-write"])
            context.on("request", lambda each: each.url.startswith(server.site) or faults.append(each.url))
            context.on("weberror", lambda each: faults.append(each.error))
            context.on("console", lambda each: "Content Security" in each.text and faults.append(each.text))
            page = context.new_page()
            page.goto(server.address, timeout=120_000)
            assert "token" not in page.url
            page.goto(address)
            return page, server

        yield visit
    assert not faults


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def cell(page, label):
    return page.locator(f'td[aria-label="{label}"]')


def total(page):
    answered(page)
    return page.locator("output#total-unpaid").inner_text()


def type_in(page, label, text):
    cell(page, label).click()
    page.keyboard.type(f"{text}\n")


def paste(page, label, text):
    cell(page, label).click()
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def drafted(reserve, study):
    assert reserve("study", study, "--draft").exit_code == 0
    return json.loads((study.parent / "draft" / "results.json").read_text())["total"]["unpaid"]


def test_each_kind_of_edit_and_then_save_gives_the_figure_on_the_screen(visit, reserve, tmp_path, without_html):
    study = write_demo(tmp_path, "study")
    study.write_text(study.read_text().replace("draws: 10000", "draws: 200\nhindsight_years: 0"))
    comments = [line for line in study.read_text().splitlines() if line.lstrip().startswith("#")]
    page, _ = visit(study, "/segments/commercial_auto/development/paid")
    edits = [
        lambda: button(page, "paid 2003 24-36").click(),
        lambda: button(page, "Origin 2001").click(),
        lambda: button(page, "Diagonal at 2006-12-31").click(),
        lambda: button(page, "Use Simple, all").click(),
        lambda: button(page, "Volume, latest 3 at 36-48").click(),
        lambda: page.get_by_label("Latest", exact=True).fill("6") or page.keyboard.press("Enter"),
        lambda: type_in(page, "Selected 48-60", "1.08"),
        lambda: button(page, "Inverse power tail").click(),
        lambda: paste(page, "Selected 96-108", "1.01\t1.005\t1.004\r\n"),
        lambda: page.get_by_role("link", name="Selection").click() or type_in(page, "A priori 2007", "70%"),
        lambda: (
            page.get_by_label("Add a method").select_option("benktander:paid")
            and type_in(page, "Weight 2006 benktander:paid", "40")
        ),
        lambda: button(page, "Remove Bornhuetter-Ferguson, paid").click(),
        lambda: page.locator('[data-choose*="2004"][data-choose*="chain_ladder:paid"]').dblclick(),
        lambda: type_in(page, "Override 2003 ibnr", "1,500"),
    ]
    for number, edit in enumerate(edits):
        before = total(page)
        edit()
        assert total(page) != before, number
    page.keyboard.press("Control+E")
    expect(page.get_by_label("Reason for the last change")).to_be_focused()
    page.keyboard.type("A large claim: see the file.\n")
    shown = total(page)
    page.get_by_role("button", name="Save").click()
    assert total(page) == shown
    assert is_rounded(shown, drafted(reserve, study))
    assert "A large claim: see the file." in study.read_text()
    assert set(comments) <= set(study.read_text().splitlines())


def test_it_works_by_keyboard(visit, tmp_path):
    page, _ = visit(write_small(tmp_path), PAID)
    press = page.keyboard.press
    button(page, "paid 2021 12-24").focus()
    press("ArrowDown")
    press("Space")
    expect(button(page, "paid 2022 12-24")).to_have_attribute("aria-pressed", "true")
    assert is_rounded(total(page), unpaid(4500 / 3000))
    press("Control+Z")
    press("ArrowUp")
    press("Shift+ArrowRight")
    press("Space")
    assert is_rounded(total(page), unpaid(4000 / 3000, 1.1))
    press("Control+Z")
    assert is_rounded(total(page), unpaid())
    press("Control+Y")
    assert is_rounded(total(page), unpaid(4000 / 3000, 1.1))

    cell(page, "Selected 12-24").click()
    for key in ("1", ".", "6", "Enter", "1", ".", "2", "Tab", "1", ".", "1", "Enter"):  # With no pause for the answers.
        press(key)
    assert is_rounded(total(page), unpaid(1.6, 1.2, 1.1))
    page.keyboard.type("9")
    press("Escape")
    press("ArrowLeft")
    press("Delete")
    assert is_rounded(total(page), unpaid(1.6, 1.2))
    press("Shift+Home")
    press("Control+C")
    assert page.evaluate("navigator.clipboard.readText()") == "1.6\t1.2\t1.05"

    type_in(page, "Selected 12-24", "1,7")
    expect(cell(page, "Selected 12-24")).to_have_attribute("aria-invalid", "true")
    expect(page.get_by_role("alert")).to_contain_text("1,7")
    paste(page, "Selected 12-24", "1.1\t<b>x</b>")
    expect(cell(page, "Selected 24-36")).to_have_attribute("aria-invalid", "true")
    paste(page, "Selected 36-48", "1.1\t1.1\t1.1")
    expect(cell(page, "Selected 36-48")).to_have_attribute("aria-invalid", "true")
    assert is_rounded(total(page), unpaid(1.6, 1.2))

    cell(page, "Selected tail").click()
    page.keyboard.type("1.25")
    page.get_by_role("button", name="Save").click()  # The entry is still open.
    assert is_rounded(total(page), unpaid(1.6, 1.2, tail=1.25))
    assert "factor: 1.25" in (tmp_path / "study.yaml").read_text()


def test_a_late_answer_never_replaces_a_newer_one(visit, tmp_path):
    page, _ = visit(write_small(tmp_path), PAID)
    settled(page)
    held = []
    page.route(f"**{PAID}", lambda route: held.append((route, route.fetch())), times=1)
    type_in(page, "Selected 12-24", "2")
    while not held:  # The page asks for its ranges.
        page.wait_for_timeout(50)
    type_in(page, "Selected 12-24", "3")
    assert is_rounded(total(page), unpaid(3))
    page.evaluate("""() => new MutationObserver(() => (window.wasReplaced = true))
        .observe(document.getElementById("total-unpaid"), { subtree: true, characterData: true, childList: true })""")
    held[0][0].fulfill(response=held[0][1])
    settled(page)
    assert page.evaluate("window.wasReplaced") is None
    button(page, "paid 2021 24-36").dblclick()
    assert is_rounded(total(page), unpaid(3))


def test_nothing_is_lost(visit, tmp_path):
    page, server = visit(study := write_small(tmp_path), PAID)
    with pytest.raises(ConnectionRefusedError):  # It would answer here too, if it listened on every address.
        socket.create_connection(("127.0.0.2", int(server.site.rpartition(":")[2])), timeout=5)
    button(page, "paid 2021 12-24").click()
    answered(page)
    page.reload()
    assert is_rounded(total(page), unpaid(4 / 3))

    other = page.context.new_page()
    other.goto(PAID)
    cell(other, "Selected tail").click()
    other.keyboard.type("1.5")
    type_in(page, "Selected tail", "1.1")
    answered(page)
    other.wait_for_timeout(1500)
    other.keyboard.press("Enter")
    expect(cell(other, "Selected tail")).to_have_attribute("aria-invalid", "true")
    assert is_rounded(total(other), unpaid(4 / 3, tail=1.1))
    type_in(other, "Selected tail", "1.2")
    expect(page.locator("#total-unpaid")).to_have_text(total(other))

    server.process.kill()
    expect(page.locator("#message")).not_to_be_empty()
    server.process.wait()
    study.write_text(study.read_text() + "  development: {paid: {picks: {36: 1.01}}}\n")
    page, _ = visit(study, PAID)
    assert is_rounded(total(page), unpaid(4 / 3, tail=1.2))
    button(page, "Keep both").click()
    page.keyboard.press("Control+S")
    assert is_rounded(total(page), unpaid(4 / 3, third=1.01, tail=1.2))
    assert all(each in study.read_text() for each in ("1.01", "1.2"))


def test_a_small_laptop_shows_the_selected_factors_and_stale_figures_are_grey(visit, tmp_path):
    page, _ = visit(generated_study(tmp_path / "quarterly", 1, 40, 3), "/segments/s000/development/paid")
    page.set_viewport_size({"width": 1280, "height": 720})
    expect(cell(page, "Selected 3-6")).to_be_in_viewport(ratio=1)
    settled(page)
    page.route("**/api/state", lambda route: None)  # So that the new range is never fetched.
    button(page, "paid 2024Q3 3-6").click()
    expect(page.locator(".totals .stale")).to_have_css("opacity", "0.45")


def test_from_a_dropped_file_to_a_signed_run(visit, tmp_path):
    page, _ = visit(folder := tmp_path / "new")
    dropped = page.evaluate_handle(
        "text => { const held = new DataTransfer(); held.items.add(new File([text], 'losses.csv')); return held; }",
        SMALL.replace("premium", "Column 5"),
    )
    page.dispatch_event("#drop", "drop", {"dataTransfer": dropped})
    page.get_by_label("Role of Column 5").select_option("premium")
    button(page, "Read with these roles").click()
    expect(page.get_by_role("gridcell", name="14,000")).to_be_visible()
    button(page, "Start the study").click()
    page.locator("#segments a").click()
    button(page, "paid 2021 12-24").click()
    page.get_by_role("link", name="Finish").click()
    page.get_by_label("Reason for Paid link ratio").fill("A fire.")
    page.get_by_role("button", name="Save").click()
    shown = total(page)

    button(page, "Run a draft").click()
    expect(page.locator("#progress .done")).to_be_visible(timeout=120_000)
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Report", exact=True).click()
    expect(opened.value.locator("body")).to_contain_text("A fire.")
    opened.value.close()
    button(page, "Record the study").click()
    page.on("dialog", lambda dialog: dialog.accept())
    button(page, "Lock").click(timeout=240_000)
    expect(page.locator(".tag.locked")).to_be_visible()
    page.get_by_label("Your name").fill("Second actuary")
    button(page, "Sign off").click()
    expect(page.locator(".tag", has_text="Second actuary")).to_be_visible()
    (results,) = folder.glob("runs/*/results.json")
    assert is_rounded(shown, json.loads(results.read_text())["total"]["unpaid"])


def test_a_group_and_the_claims_behind_a_ratio(visit, reserve, tmp_path, without_html):
    small_group.claims().to_csv(tmp_path / "claims.csv", index=False)
    small_group.premium().to_csv(tmp_path / "premium.csv", index=False)
    data = {"file": "claims.csv", "amounts": small_group.AMOUNTS, "also": [small_group.PREMIUM]}
    data["columns"] = {"segment": "line_of_business"}
    defaults = "{methods: [chain_ladder], components: {dcc: {methods: [ratio_factors]}}}"
    study = tmp_path / "study.yaml"
    study.write_text(
        f"valuation: 2025-12-31\ndraws: 200\nhindsight_years: 0\ndata: {json.dumps(data)}\ndefaults: {defaults}\n"
    )
    page, _ = visit(study, "/segments/Commercial auto/development/paid")
    button(page, "paid 2020 12-24").click(button="right")
    page.get_by_role("menuitem", name="claims").click()
    rows = small_group.balances().query(
        f"line_of_business == '{small_group.AUTO}' and origin == '2020' and year == 2021"
    )
    largest = rows.groupby("claim_number")["loss gross paid"].sum().idxmax()
    expect(page.locator("dialog tbody th").first).to_have_text(largest)
    page.keyboard.press("Escape")
    expect(button(page, "paid 2020 12-24")).to_be_focused()
    page.keyboard.press("d")
    page.get_by_role("link", name="Loss, net").click()
    expect(page.locator("main")).to_have_attribute("data-part", "Commercial auto / loss / net")
    type_in(page, "Selected tail", "1.02")
    page.keyboard.press("Control+S")
    assert is_rounded(total(page), drafted(reserve, study))
    settled(page)
    assert page.locator("img[data-chart]").evaluate("image => image.decode().then(() => image.naturalWidth)") > 0


def test_a_report_links_to_its_volumes(visit, tmp_path):
    (draft := tmp_path / "draft").mkdir()
    (draft / "report.html").write_text('<a href="volume-001.html">Auto</a>')
    (draft / "volume-001.html").write_text("<h1>Auto</h1>")
    page, _ = visit(write_small(tmp_path), "/outputs/draft/report.html")
    with page.expect_navigation() as followed:
        page.get_by_role("link").click()
    assert followed.value.status == 200
    expect(page.get_by_role("heading")).to_have_text("Auto")
