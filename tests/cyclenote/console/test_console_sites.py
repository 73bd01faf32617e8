"""Staff and tokens limited to a site, and test participants: on every page, table and download."""

import csv
import io
import re
from contextlib import contextmanager
from datetime import date, timedelta

import pytest
from sqlmodel import SQLModel, select

from cyclenote.api.tables import TABLES
from cyclenote.console.access.accounts import set_sites
from research.analysis.answer import summary
from research.analysis.data import read_study
from research.exports.frames import study_frames
from scheduler.campaigns.campaigns import create_campaign
from scheduler.diary.diary import open_diary
from scheduler.people.participation import erase
from scheduler.protocol import Audience, CampaignPlan
from scheduler.study.circles import at_sites, site_of_open_link, without_tests
from storage.tables import AuditEntry, Campaign, Flag, Participant, TeamMessage
from tests.support.chatting import staged
from tests.support.console import downloaded, every_page, hidden_value, served
from tests.support.studies import START, answer, enrol, her, new_study, run_until, study_file
from tests.support.study_commands import every_row, live_a_day, run, study_with_every_kind_of_item
from tests.support.team_study import PAYMENT, SITES

RULES = '[[rule]]\nid = "evening"\nwhen = "daily"\nask = ["pain_nrs", "dsi_on"]\n' + PAYMENT
API = "/api/v1"


@contextmanager
def two_sites(folder, url=None):
    """Three in the north, who say 1 and then 4; two in the south and a tester, who say 1 and then 5."""
    with new_study(folder, study_file(RULES, SITES), url=url) as study, served(study) as console:
        sites = [{"site": "north"}] * 3 + [{"site": "south"}] * 2 + [{"site": "north", "is_test": True}]
        codes = [enrol(study, date(2026, 3, 2), **fields) for fields in sites]
        console.north, console.south, console.tester = codes[:3], codes[3:5], codes[5]
        for day in (0, 1):
            run_until(study, START + timedelta(days=day, hours=11, minutes=5), codes)
            for code in codes:
                answer(study, code, lambda _, score=(1, 4 if code in console.north else 5)[day]: score)
        with study.database.transaction() as session:
            for code in codes:
                text = study.keys.seal(f"from {code}")
                session.add(TeamMessage(participant=code, sealed_text=text, at=START, status="waiting"))
            for name, audience in (
                ("south_party", {"sites": "south"}),
                ("private_word", {"participants": codes[3]}),
                ("to_all", {}),
            ):
                plan = CampaignPlan(name=name, message=f"About {name}", audience=Audience(**audience))
                create_campaign(study, session, plan, "test")
        console.nora = console.staff("coordinator", sites=["north"])
        yield console


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    with two_sites(tmp_path_factory.mktemp("sites") / "study") as console:
        yield console


def test_no_page_form_or_table_reaches_another_site(tmp_path, database_url):
    with two_sites(tmp_path / "study", database_url) as console:
        nora, other = console.nora, console.south[0]
        pages = every_page(nora)
        assert {
            f"/participants/{console.north[0]}/messages",
            "/payments/owed.csv",
            "/campaigns/to_all",
        } <= pages.keys()
        secrets = re.compile("|".join([*console.south, "south.party", "private.word"]), re.IGNORECASE)
        assert [path for path, page in pages.items() if secrets.search(page)] == []

        before, flag = every_row(console.study.database), console.rows(Flag, Flag.participant == other)[0]
        form = {
            "sure": "yes",
            "message": "Hi",
            "staff_note": "Hi",
            "site": "north",
            "amount": "1",
            "currency": "GBP",
        }
        for path, methods in console.app.openapi()["paths"].items():
            if "{code}" in path or path.startswith(("/flags/{id}", "/campaigns/{name}")):
                aimed = path.format(code=other, id=flag.id, name="south_party")
                replies = [
                    nora.get(aimed) if method == "get" else nora.submit(aimed, **form) for method in methods
                ]
                assert {each.status_code for each in replies} == {403 if "erase" in path else 404}, path
        assert nora.submit("/payments", pay=f"{other}/GBP/1").status_code == 404
        assert nora.submit("/campaigns/to_all/status", status="cancelled").status_code == 400
        assert nora.submit("/invitations", site="south").status_code == 400
        assert nora.submit(f"/participants/{console.north[0]}/site", site="south").status_code == 400
        for audience in ({"participants": other}, {"sites": "south"}):
            assert nora.submit("/new-campaign", name="hi", message_en="Hi", **audience).status_code == 400
        assert every_row(console.study.database) == before

        for code in (console.north[2], console.south[1]):
            with her(console.study, code) as diary:
                erase(diary)
        script = console.script("data:read", "invitations:read", sites=["north"])
        for table in TABLES:
            rows = script.get(f"{API}/{table.name}?since=2020-01-01T00:00:00Z").json()["data"]
            assert {row["participant"] for row in rows} <= set(console.north), table.name
            assert rows or table.name in ("alerts", "outcomes", "stages"), table.name
        assert {row["site"] for row in script.get(f"{API}/invitations").json()["data"]} == {"north"}


def test_the_mask_covers_every_table_that_holds_a_row_of_hers(tmp_path, database_url):
    with study_with_every_kind_of_item(tmp_path / "study", database_url, study=SITES) as study:
        empty, code = every_row(study.database), live_a_day(study)
        with study.database.transaction() as session:
            session.get(Participant, code).sqlmodel_update({"site": "south", "is_test": True})
        whole = every_row(study.database)
        hers = {name for name in whole if whole[name] != empty[name]} - {
            "campaign",
            "instrument_version",
            "setting",
            "signing_key",
        }
        assert {"answer", "inbox", "score", "team_message", "payment_entry"} <= hers
        for reader in (at_sites(study, ["north"]), without_tests(study)):
            seen = every_row(reader.database)
            seen["audit"] = [row for row in seen["audit"] if row.participant]
            assert {name for name in hers if seen[name]} == set()
        assert every_row(at_sites(study, ["south"]).database)["answer"] == whole["answer"]
        with at_sites(study, ["north"]).database.transaction() as session:
            assert open_diary(study, session, code) is None
            for mapper in SQLModel._sa_registry.mappers:
                if "participant" in mapper.columns:
                    assert code not in {row.participant for row in session.exec(select(mapper.class_))}


@pytest.mark.parametrize("largest_small_study", [200, 0])
def test_counts_and_curves_are_each_readers_own_and_leave_the_tester_out(
    sites, monkeypatch, largest_small_study
):
    monkeypatch.setattr("cyclenote.console.figures.cache.LARGE_STUDY", largest_small_study)
    admin = sites.staff("admin", name=f"admin{largest_small_study}")
    for visitor, people, mean, owed in ((admin, 5, "4.40", "£28.50"), (sites.nora, 3, "4.00", "£17.10")):
        assert f"Enrolled {people} " in visitor.read("/")
        assert f"everyone 2 {people} {mean}" in visitor.read("/curves?scale=pain_nrs.worst")
        assert f"Owed {owed} to {people} people" in visitor.read("/payments")
        assert (
            f"{people} people would get this"
            in visitor.submit("/new-campaign", name="a", message_en="b").text
        )
        assert f"{sites.tester} 100% of 2 3 Mar 2026 active test" in visitor.read("/participants?status=test")


def test_a_download_holds_only_her_sites_and_is_gone_when_they_change(sites):
    visitor = sites.staff("coordinator", name="moves", sites=["north"])
    files = downloaded(visitor, "export")
    people = csv.DictReader(
        io.StringIO(next(text for name, text in files.items() if "participants.csv" in name))
    )
    assert {(row["participant"], row["site"]) for row in people} == {(code, "north") for code in sites.north}
    assert not any(code in text for text in files.values() for code in (*sites.south, sites.tester))
    assert any("This export holds: sites north" in text for text in files.values())
    report = summary.blocks(read_study(at_sites(sites.study, ["north"])))
    assert "covers only these sites: north" in " ".join(map(str, report))
    assert "CSV export" in visitor.read("/downloads")
    with sites.study.database.transaction() as session:
        set_sites(sites.study, session, "moves", ["south"], "test")
    assert "CSV export" not in visitor.read("/downloads")


def test_a_tester_is_in_no_analysis_and_is_exported_only_by_name(sites):
    data = read_study(sites.study)
    for table in (
        data.participants,
        data.scores,
        *study_frames(sites.study, tables=("prompts", "daily")).values(),
    ):
        assert set(table["participant"]) == {*sites.north, *sites.south}
    rows = sites.script("data:read").get(f"{API}/scores?participant={sites.tester}").json()["data"]
    assert {row["participant"] for row in rows} == {sites.tester}


def test_what_she_makes_belongs_to_her_site(tmp_path):
    with new_study(tmp_path / "study", study_file(RULES, SITES)) as study, served(study) as console:
        nora, admin = console.staff("coordinator", sites=["north"]), console.staff()
        script = console.script("campaigns:write", "invitations:write", sites=["south"])
        preview = nora.submit("/new-campaign", name="hi", message_en="Hi")
        nora.submit("/campaigns", name="hi", message_en="Hi", previewed=hidden_value(preview, "previewed"))
        script.post(f"{API}/campaigns", json={"name": "ho", "message": "Ho"}).raise_for_status()
        audiences = {each.name: each.definition["audience"] for each in console.rows(Campaign)}
        assert audiences == {"hi": {"sites": ["north"]}, "ho": {"sites": ["south"]}}
        assert script.patch(f"{API}/campaigns/hi", json={"status": "paused"}).status_code == 404
        assert nora.submit("/campaigns/hi/status", status="paused").status_code == 303

        assert "name one of: north, south" in admin.submit("/invitations", count="1").text
        nora.submit("/invitations", count="1", test="yes")
        script.post(f"{API}/invitations", json={"count": 2}).raise_for_status()
        run("invite", study.folder, "--site", "North")
        made = sorted((each.site, bool(each.is_test)) for each in console.rows(Participant))
        assert made == [("north", False), ("north", True), ("south", False), ("south", False)]

        stray = enrol(study)
        assert f"{stray} No site" in admin.read("/queue") and stray not in nora.read("/participants")
        admin.submit(f"/participants/{stray}/site", site="north")
        assert stray in nora.read("/participants") and "No site" not in admin.read("/queue")
        assert console.rows(AuditEntry, AuditEntry.action == "change_site")[0].detail == "north"
        links = ("site_south", "SITE_North", "site_west", "")
        assert [site_of_open_link(study.protocol, each) for each in links] == ["south", "north", None, None]


def test_a_roster_gives_sites_and_she_is_found_by_its_id(tmp_path):
    with new_study(tmp_path / "study", study_file(RULES, SITES)) as study, served(study) as console:
        for rows in ("Clinic-7,North\nclinic-8,\n", "Clinic-7,south\nclinic-8,south\n"):
            (tmp_path / "people.csv").write_text("external_id,Site\n" + rows)
            run("import", "roster", study.folder, tmp_path / "people.csv", "--yes")
        by_site = {each.site: each.code for each in console.rows(Participant)}
        nora, admin = console.staff("coordinator", sites=["north"]), console.staff()
        assert f"{by_site['north']} Clinic-7" in nora.read("/participants?code=CLINIC-7")
        assert f"{by_site['south']} clinic-8" in admin.read("/participants?code=nic-8")
        assert "Nobody matches" in nora.read("/participants?code=clinic-8")
        for sort, order in (("site", ["north", "south"]), ("-site", ["south", "north"])):
            assert re.findall(r"P\w{8}(?= [Cc]linic)", admin.read(f"/participants?sort={sort}")) == [
                by_site[s] for s in order
            ]


async def test_under_open_enrolment_the_link_gives_her_site(tmp_path):
    async with staged(tmp_path, study_file(RULES, SITES + "\nopen_enrolment = true")) as stage:
        for number, start in enumerate(("/start site_south", "/start site_west", "/start"), start=1):
            stage.server.chat(number).say(start)
        await stage.settle()
        assert sorted(each.site or "" for each in stage.rows(Participant)) == ["", "", "south"]
