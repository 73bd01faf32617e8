"""The page itself, in Chromium at the size of a phone."""

import asyncio
import csv
import json
import os
from pathlib import Path

import pytest
from axe_playwright_python.async_playwright import Axe
from playwright.async_api import expect

from research.exports import export_study
from storage.tables import Mailbox, Participant, WebDevice
from tests.support.browser import PHONE, browser_page  # noqa: F401
from tests.support.chatting import staged
from tests.support.notices import mail_server, push_service
from tests.support.studies import study_file

expect.set_options(timeout=30_000)
# aiosmtpd uses an attribute of its own that it has deprecated.
pytestmark = [pytest.mark.long, pytest.mark.filterwarnings("ignore:Session.login_data")]
IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) Version/17.5 Mobile/15E148 Safari/604.1"
# Subscribing needs Google's service, so that one call is replaced.
SUBSCRIBE = "PushManager.prototype.subscribe = async () => ({toJSON: () => (%s)})"
DAILY = '[[rule]]\nid = "daily"\nwhen = "daily"\nask = ["pain_nrs"]\n'


class Phone:
    def __init__(self, page):
        self.page, self.last = page, page.get_by_role("article").last

    async def press(self, name, then=None, within=None):
        await (within or self.page).get_by_role("button", name=name, exact=True).last.click()
        if then:
            await self.sees(then)

    async def sees(self, text):
        await expect(self.page.get_by_text(text).last).to_be_visible()

    async def type(self, text, then=None, label="Message"):
        await self.page.get_by_label(label).last.fill(text)
        await self.page.keyboard.press("Enter")
        if then:
            await self.sees(then)

    async def inspect(self, name):
        """Set CYCLENOTE_SCREENSHOTS to a folder to look at each screen."""
        for scheme in ("light", "dark"):
            await self.page.emulate_media(color_scheme=scheme)
            if folder := os.environ.get("CYCLENOTE_SCREENSHOTS"):
                await self.page.screenshot(path=Path(folder, f"{name}-{scheme}.png"), animations="disabled")
            only = {"runOnly": ["color-contrast"]} if scheme == "dark" else {}
            found = await Axe().run(self.page, options={"resultTypes": ["violations"], **only})
            assert found.violations_count == 0, f"{name}, {scheme}: {found.generate_report()}"
        assert await self.page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


@pytest.fixture
async def new_phone(browser_page):  # noqa: F811
    errors = []

    async def new_phone(script="", **options):
        context = await browser_page.context.browser.new_context(
            viewport=PHONE, has_touch=True, timezone_id="Europe/Lisbon", reduced_motion="reduce", **options
        )
        await context.add_init_script(script)
        page = await context.new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: "Content Security" in line.text and errors.append(line.text))
        return Phone(page)

    yield new_phone
    assert errors == []


def exported(stage, folder):
    export_study(stage.study, folder)
    tables = {}
    for name in ("responses", "scores", "prompts", "cycles", "daily"):
        with (folder / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            tables[name] = [row | {"participant": ""} for row in csv.DictReader(file)]
    return tables, {
        row.pop("channel") for name in ("responses", "scores", "prompts") for row in tables[name]
    } - {""}


async def through_telegram(stage):
    """Each evening's taps, with the first line of what followed each."""
    her, evenings = await stage.enrolled("2026-02-05", "Lisbon"), []
    for day in (2, 3, 4, 5):
        await stage.until(f"2026-03-0{day}T20:00")
        evenings.append(taps := [])
        while answers := [each["text"] for row in her.last.keyboard for each in row]:
            if "Start" in answers or "Yes" in answers:
                label = "Start" if "Start" in answers else "No" if day == 2 else "Yes"
            elif "Skip" in answers:
                label = answers[(day + len(taps)) % 3]
            else:
                break
            taps.append((label, (await her.tap(label)).text.partition("\n")[0]))
        if day == 2:
            await stage.until("2026-03-03T09:00")
            await her.say("/period today")
    return evenings


async def test_her_export_is_that_of_the_same_answers_through_telegram(tmp_path, new_phone):
    async with staged(tmp_path / "telegram") as stage:
        evenings = await through_telegram(stage)
        expected, channels = exported(stage, tmp_path / "expected")
    assert channels == {"telegram"}
    answered = {(row["instrument"], row["date"]) for row in expected["responses"]}
    assert answered >= {("psq_s", "2026-03-02"), *(("dsi_on", f"2026-03-0{day}") for day in (3, 4, 5))}

    async with staged(tmp_path / "web", channel="web") as stage:
        phone = await new_phone()
        await phone.page.goto(f"{stage.site.url}/diary/#{stage.invited().invite}")
        await phone.press("Start", "Taking part is your choice")
        await phone.press("I agree", "Which time zone")
        await phone.press("Use this phone's: Europe/Lisbon", "What time of day")
        await phone.press("20:00", "your last period")
        await phone.press("Pick a date")
        await phone.page.locator("input[type=date]").fill("2026-02-05")
        await phone.press("Save", "How many days")
        await phone.type("28", "all set")
        for day, taps in enumerate(evenings, start=2):
            await stage.until(f"2026-03-0{day}T20:00")
            await expect(phone.last).to_contain_text("Time for your check-in")
            for number, (label, heading) in enumerate(taps):
                await tap(phone, label, (day, number))
                await expect(phone.last).to_contain_text(heading)
            if day == 2:
                await stage.until("2026-03-03T09:00")
                await phone.type("/period today")
                await expect(phone.last).to_contain_text("Mar 3")
        await stage.settle()
        assert exported(stage, tmp_path / "out") == (expected, {"web"})


async def tap(phone, label, when):
    """Once with no connection and a reload, and once with the server's confirmation lost."""
    page = phone.page

    async def lose_reply(route):
        await route.fetch()
        await route.abort()

    if when == (4, 5):
        await page.context.route("**/api/send", lose_reply, times=1)
    if when == (4, 3):
        await page.context.set_offline(True)
    await phone.press(label, within=phone.last)
    if when == (4, 3):
        await phone.sees("No connection")
        await phone.inspect("offline")
        await page.reload()
        await phone.sees("Check your connection")
        await page.context.set_offline(False)


async def test_reminders_a_pin_and_a_second_device_with_nothing_for_axe(tmp_path, new_phone, monkeypatch):
    async with (
        push_service(monkeypatch) as service,
        mail_server(monkeypatch, tmp_path) as mail,
        staged(tmp_path / "study", channel="web") as stage,
    ):
        phone = await new_phone(SUBSCRIBE % json.dumps(service.subscription), permissions=["notifications"])
        page, url = phone.page, f"{stage.site.url}/diary/"
        await page.goto(f"{url}#{stage.invited().invite}")
        await phone.sees("Tap Start")
        await phone.inspect("welcome")
        await phone.press("Start", "Taking part is your choice")
        await phone.inspect("consent")
        await phone.press("I agree", "Which time zone")
        await phone.type("Lisbon", "What time of day")
        await phone.press("20:00", "your last period")
        await phone.press("Previous", "Feb 2026")
        await phone.inspect("calendar")
        await phone.press("Today", "How many days")
        await phone.press("28", "Nothing will tell you")
        await phone.inspect("enrolled")

        await phone.press("Set up reminders")
        await phone.press("Turn on notifications", "Notifications are on")
        await phone.type("her@example.org", "Type the code", "E-mail address")
        await stage.settle()
        await phone.type(mail.found(r"\d{6}"), "Remind me at her@example.org", "Type the code")
        await phone.inspect("reminders")
        assert stage.rows(Mailbox)[0].code_hash is None
        await phone.press("Close")
        await expect(page.get_by_text("Nothing will tell you")).to_be_hidden()

        await phone.press("Hide")
        assert (await page.locator("body").inner_text()).split() == ["Notes", "Open"]
        await phone.inspect("hidden")
        await stage.until("2026-03-02T20:00")
        assert await shown_by_the_worker(page, stage.site.url, service) == [
            ["Notes", "You have a new message."]
        ]
        await phone.press("Open", "Time for your check-in")
        await phone.press("Start", "1 of 10")
        await phone.inspect("question")

        await phone.press("Menu", "A copy of my data")
        await phone.inspect("menu")
        await phone.press("PIN")
        await page.get_by_label("New PIN").fill("2468")
        await phone.type("2468", "This device has a PIN", "The same again")
        await page.reload()
        await phone.type("1111", "not right", "PIN")
        await phone.inspect("pin")
        await phone.type("2468", "1 of 10", "PIN")
        await phone.type("/history")
        await expect(page.get_by_role("img", name="Your diary so far.")).to_be_visible(timeout=120_000)
        await phone.inspect("chart")

        await phone.press("Menu")
        await phone.press("Devices")
        await phone.press("Add a device", "Scan this")
        await phone.inspect("add-device")
        other = await new_phone("delete window.PushManager", user_agent=IPHONE)
        await other.page.goto(url)
        await other.page.get_by_text("Been here before?").click()
        await other.inspect("code")
        await other.type(await page.locator(".code").inner_text(), "1 of 10", "Code")
        await other.press("Menu")
        await other.press("Reminders", "Add to Home Screen")
        await other.inspect("iphone")
        await phone.press("Close")
        await phone.press("Menu")
        await phone.press("Devices", "Safari, iPhone")
        await phone.inspect("devices")
        await phone.press("Sign out")
        await other.sees("This device is signed out")
        assert len(stage.rows(WebDevice)) == 1


async def shown_by_the_worker(page, origin, service):
    """Hands the decrypted push to the real service worker, twice."""
    tools, registrations = await page.context.new_cdp_session(page), asyncio.Queue()
    tools.on(
        "ServiceWorker.workerRegistrationUpdated",
        lambda event: [*map(registrations.put_nowait, event["registrations"])],
    )
    await tools.send("ServiceWorker.enable")
    id, data = (await registrations.get())["registrationId"], service.decrypted().decode()
    for _ in range(2):
        await tools.send(
            "ServiceWorker.deliverPushMessage", {"origin": origin, "registrationId": id, "data": data}
        )
    listing = """navigator.serviceWorker.ready.then((worker) => worker.getNotifications())
        .then((all) => all.map((each) => [each.title, each.body]))"""
    async with asyncio.timeout(30):
        while not (shown := await page.evaluate(listing)):
            await asyncio.sleep(0.1)
    return shown


async def test_right_to_left_text_stays_text_and_her_farewell_outlasts_her_chat(tmp_path, new_phone):
    text = study_file(DAILY, 'languages = ["ar"]\nchannels = ["web"]')
    text = text.replace("May we keep your answers?", "هل نحتفظ بإجاباتك؟ <img src=x onerror=alert(1)>")
    async with staged(tmp_path / "study", text, channel="web") as stage:
        phone = await new_phone()
        await phone.page.goto(f"{stage.site.url}/diary/#{stage.invited().invite}")
        await phone.press("Start", "<img src=x")
        await expect(phone.page.locator("html")).to_have_attribute("dir", "rtl")
        await phone.press("I agree", "Which time zone")
        await phone.type("القاهرة")
        await phone.inspect("right-to-left")
        await phone.type("/withdraw", "You can leave")
        await phone.press("Stop, and erase everything", "for good")
        await phone.press("Yes, erase everything", "is erased")
        await expect(phone.page.get_by_role("article")).to_have_count(1)
        await phone.sees("Welcome")
        await phone.sees("is erased")
        assert stage.rows(Participant) == stage.rows(WebDevice) == []


async def test_safety_advice_stays_in_view_above_the_next_question(tmp_path, new_phone):
    advice = 'id = "pain"\ninstrument = "pain_nrs"\nitem = "worst"\nat_least = 9\n'
    advice += 'advice = "Call the clinic today."'
    async with staged(
        tmp_path / "study", study_file(f"{DAILY}[[safety]]\n{advice}\n"), channel="web"
    ) as stage:
        phone = await new_phone()
        await phone.page.set_viewport_size({"width": PHONE["width"], "height": 480})
        await phone.page.goto(f"{stage.site.url}/diary/#{stage.invited().invite}")
        await phone.press("Start", "I agree")
        await phone.press("I agree", "Which time zone")
        await phone.press("Use this phone's: Europe/Lisbon", "What time of day")
        await phone.press("20:00", "your last period")
        await phone.press("Not sure", "How many days")
        await phone.type("28", "all set")
        await stage.until("2026-03-02T20:00")
        await phone.sees("check-in")
        await phone.press("Start", "1 of")
        await phone.press("9", "2 of")
        await expect(phone.page.get_by_text("Call the clinic today.")).to_be_in_viewport(timeout=3000)
