"""A coordinator's day in the demo, on a phone."""

import zipfile

import pytest
from axe_playwright_python.async_playwright import Axe
from playwright.async_api import expect

from cyclenote.demo.running import demo
from tests.support.browser import PHONE, browser_page  # noqa: F401

PATIENCE = 90_000


async def check(page):
    audit = await Axe().run(page)
    assert audit.violations_count == 0, audit.generate_report()
    assert await page.evaluate("document.documentElement.scrollWidth") == PHONE["width"], page.url


async def press(page, name):
    await page.get_by_role("button", name=name, exact=True).last.click()


async def go(page, name):
    await page.get_by_role("link", name=name, exact=True).click()
    await page.wait_for_load_state()


async def join(chat):
    await press(chat, "Start")
    await press(chat, "I agree")
    log = chat.get_by_role("log")
    for typed in ("UTC", "20:00", "today", "28", "30", "No, none with hormones"):
        await expect(log.locator(".bubble:not(.hers)").last).not_to_contain_text("I agree")
        seen = await log.locator(".bubble:not(.hers)").count()
        await chat.get_by_label("Message", exact=True).fill(typed)
        await press(chat, "Send")
        await expect(log.locator(".bubble:not(.hers)").nth(seen)).to_be_visible()


@pytest.mark.long
async def test_sign_in_follow_a_flag_send_a_campaign_and_download(browser_page, tmp_path):  # noqa: F811
    page, complaints, hosts = browser_page, [], set()
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.on("request", lambda request: hosts.add("/".join(request.url.split("/")[:3])))
    async with demo(people=8) as controls:
        chat = await page.context.browser.new_page()
        await chat.goto(controls.url)
        await join(chat)

        await page.goto(controls.console_url)
        await check(page)
        await page.get_by_label("Name").focus()
        for typed, key in zip(controls.login, ("Tab", "Enter"), strict=True):
            await page.keyboard.type(typed)
            await page.keyboard.press(key)
        await expect(page.get_by_role("heading", name="Overview")).to_be_visible()
        await expect(page.get_by_text("Simulated data.")).to_be_visible()
        await check(page)

        await page.goto(f"{controls.console_url}/flags?show=acknowledged")
        await check(page)
        code = await page.locator("a.code").first.inner_text()
        await page.locator("a.code").first.click()
        await expect(page.get_by_role("heading", level=1)).to_have_text(code)
        await expect(page.locator(".chart .flagged").first).to_be_visible()
        await check(page)

        await go(page, "Campaigns")
        await go(page, "New campaign")
        await page.get_by_label("Name").fill("Thanks")
        await page.get_by_role("textbox", name="Message").fill("Thank you, <b>really</b>.")
        await press(page, "Preview the audience")
        await expect(page.get_by_role("heading", name="1 person would get this")).to_be_visible()
        await check(page)
        await press(page, "Schedule this campaign")
        await expect(page.get_by_role("status")).to_contain_text("scheduled")
        # It waits for the morning if the test runs in her quiet hours.
        await press(chat, "+1 day")
        await expect(chat.get_by_role("log")).to_contain_text("Thank you, <b>really</b>.", timeout=PATIENCE)
        await expect(chat.get_by_role("button", name="+1 day")).to_be_enabled(timeout=PATIENCE)
        await page.reload()
        await expect(page.locator(".tiles div").first).to_contain_text("Sent1")

        await go(page, "Curves")
        await check(page)
        await go(page, "Downloads")
        await check(page)
        await press(page, "Prepare the export")
        async with page.expect_download(timeout=PATIENCE) as started:
            await page.get_by_role("link", name="Download study-csv.zip").click(timeout=PATIENCE)
        await (await started.value).save_as(tmp_path / "export.zip")
        await chat.close()

    with zipfile.ZipFile(tmp_path / "export.zip") as archive:
        scores = next(name for name in archive.namelist() if name.endswith("scores.csv"))
        assert code in archive.read(scores).decode()
    assert (complaints, hosts) == ([], {controls.console_url})
