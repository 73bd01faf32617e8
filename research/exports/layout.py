"""Every fixed column, with the words that the codebook gives it. Scripts rely on these names."""

from dataclasses import replace

from research.exports.columns.joining import JOINING_COLUMNS
from research.exports.columns.triggers import TRIGGER
from research.exports.table import Column, Table
from scheduler.cycle.standard_phases import COUNTED_PHASES

TABLE_NAMES = (
    "responses",
    "scores",
    "flags",
    "prompts",
    "cycles",
    "daily",
    "participants",
    "outcomes",
    "alerts",
    "stages",
)

NOT_IN_VERSION, WITHHELD, KEY_MISSING = "not_in_version", "withheld", "key_missing"
MISSING_REASONS = {
    "not_shown": "an earlier answer meant that it was not asked",
    "skipped": "she skipped it",
    "timed_out": "the survey closed before she reached it",
    "dont_know": 'she chose "I do not know"',
    NOT_IN_VERSION: "the version that she was given did not have this item",
    "not_answered": "an imported row had no answer, and no reason",
    WITHHELD: "she wrote free text, which a de-identified export leaves out",
    KEY_MISSING: "she wrote free text, which cannot be read without the study's key",
}
_PHASES = {
    "menstrual": "from the onset to the last day of bleeding",
    "premenstrual": "days -7 to -1",
    "other": "between the two",
}
_PROMPT_STATUSES = {
    "planned": "not yet due",
    "queued": "due, and waiting to be sent",
    "sent": "delivered, and still open",
    "started": "begun, and still open",
    "completed": "finished",
    "partial": "begun, but closed before the last question, or with every question skipped",
    "expired": "delivered and never begun",
    "never_sent": "never reached her; does not count against compliance",
    "cancelled": "no longer applied; does not count against compliance",
}

PARTICIPANT = Column("participant", "name", "Her random code")
INSTRUMENT = Column("instrument", "name", "The questionnaire's id")
DATE = Column("date", "date", "Her local study day; an answer after midnight keeps its prompt's date")
ARM = Column("arm", "name", "Her arm, in a randomised study")
STAGE = Column("stage", "name", "Her stage that day; empty between stages, and in a study with none")
TREATMENT = Column("treatment", "name", "What her arm gets in that stage; empty if it is not a treated one")
CYCLE = Column("cycle", "integer", "Cycle number, from her first known onset")
STUDY_CYCLE = Column(
    "study_cycle", "integer", "1 is the first cycle to start on or after enrolment, 0 the one before"
)
PROMPT = Column("prompt", "integer", "The prompt's number; with participant, it joins the tables")
RULE = Column("rule", "name", "The rule, or the campaign, that asked")
PROTOCOL = Column(
    "protocol_version", "name", "The study file in force when the prompt was planned", identifying=True
)
LATE = Column("late", "boolean", "The diary was offered a day late, after she had reported her period late")
CHANNEL = Column("channel", "name", "telegram or web; empty if it was imported, or never delivered")
ZONE = Column("time_zone", "name", "Her time zone then", identifying=True)
DAY = (
    CYCLE,
    Column("cycle_day", "integer", "Forward cycle day; 1 is the first day of bleeding"),
    Column("days_to_onset", "integer", "Backward cycle day; -1 is the day before the next period"),
    Column("phase", "name", "Part of the cycle; empty where her period dates leave it open", _PHASES),
    STUDY_CYCLE,
    Column("days_since_period", "integer", "Days since her last period began"),
    Column("study_day", "integer", "1 is the day she enrolled"),
    ARM,
    Column(
        "standard_phase",
        "name",
        "From ovulation if known, else from the onsets; empty between phases",
        {**COUNTED_PHASES, "early_luteal": "days 1 to 4 after a known ovulation"},
    ),
    Column("cyclic_time_impute", "number", "Scaled cycle time: 0 is the onset, -1 and 1 imputed ovulation"),
    Column("cyclic_time_imp_ov", "number", "Scaled cycle time: 0 is imputed ovulation, -1 and 1 the onset"),
    Column("cyclic_time", "number", "As cyclic_time_impute, but only where ovulation is known"),
    Column("cyclic_time_ov", "number", "As cyclic_time_imp_ov, but only where ovulation is known"),
    Column(
        "days_from_ovulation", "integer", "0 is this cycle's ovulation, the day after its first positive test"
    ),
    STAGE,
    Column("day_of_stage", "integer", "1 is the stage's first day"),
    TREATMENT,
)
QUALITY = (
    Column("too_fast", "boolean", "Took under a third of the study's median time for this version"),
    Column("same_answer", "boolean", "Gave one answer to all of five or more choice or rating items"),
    Column("failed_attention", "boolean", "Answered an attention check wrongly"),
)
_WHOSE = tuple(replace(column, shared=True) for column in (PARTICIPANT, INSTRUMENT, DATE))
_CIRCUMSTANCES = tuple(
    replace(column, shared=True)
    for column in (
        *DAY,
        Column("response", "integer", "The response's number; with participant, it joins items to scores"),
        PROMPT,
        RULE,
        Column("complete", "boolean", "Whether she reached the end of the instrument"),
        Column("source", "name", "Whether it came from the chat or from an import"),
        PROTOCOL,
        Column("instrument_version", "name", "Changes with the instrument's items and scoring"),
        Column("wording_version", "name", "Changes with the words that she was shown"),
        Column("language", "name", "The language of those words"),
        ZONE,
        Column("started_at", "utc", "When the first item was shown"),
        Column("started_local", "local", "When the first item was shown, on her clock"),
        Column("completed_at", "utc", "When the last item was answered"),
        Column("latency_seconds", "integer", "From the prompt's delivery to her starting the survey"),
        Column("duration_seconds", "number", "From the first item shown to the last answered"),
        LATE,
        *TRIGGER,
        CHANNEL,
        *QUALITY,
    )
)
RESPONSE_COLUMNS = (*_WHOSE, *_CIRCUMSTANCES)

RESPONSES = Table(
    "responses",
    "an item of a response",
    (
        *_WHOSE,
        Column("item", "name", "The item's id"),
        Column("value", "number", "Her answer's code or number, never reversed; empty if missing"),
        Column("missing_reason", "name", "Why there is no answer", MISSING_REASONS),
        Column("text", "text", "Free text, a date, or multiple-choice codes joined by semicolons"),
        Column("position", "integer", "The item's place in the order shown, from 1"),
        Column("seconds", "number", "Time on this item"),
        Column("answered_at", "utc", "When she answered"),
        *_CIRCUMSTANCES,
    ),
    key=("participant", "response", "item"),
)
SCORES = Table(
    "scores",
    "a scale of a response",
    (
        *_WHOSE,
        Column("scale", "name", "The scale's id"),
        Column("score", "number", "The score as it stood when she answered; for classes, the rank from 0"),
        Column("label", "name", "The class, on a scale of classes"),
        Column("prorated", "boolean", "Worked out from only some of the items"),
        Column(
            "missing_reason",
            "name",
            "Why there is no score: its first missing item's reason",
            MISSING_REASONS,
        ),
        Column("premenstrual_score", "boolean", "Marks the cycle's last score in days -7 to -1"),
        Column(
            "cutoff_crossing",
            "name",
            "This premenstrual score against the last cycle's, by the screen's cut-off",
            {
                "became_positive": "the screen was negative, and is now positive",
                "became_negative": "the screen was positive, and is now negative",
                "unchanged": "both are on the same side",
            },
        ),
        *_CIRCUMSTANCES,
    ),
    key=("participant", "response", "scale"),
)
FLAGS = Table(
    "flags",
    "a meaningful change",
    (
        PARTICIPANT,
        INSTRUMENT,
        replace(DATE, meaning="The date of the later score"),
        Column(
            "comparison",
            "name",
            "What the score was set against",
            {
                "previous_day": "yesterday's, in the same period",
                "previous_cycle": "the last cycle's",
                "baseline": "her baseline",
            },
        ),
        Column("change", "number", "Later minus earlier"),
        Column(
            "direction",
            "name",
            "By the instrument's own direction",
            {"improved": "for the better", "worsened": "for the worse"},
        ),
        Column(
            "level",
            "name",
            "How large the change is",
            {"important": "reaches the MID", "reliable": "exceeds measurement error"},
        ),
        Column("scale", "name", "The scale's id"),
        Column("earlier_date", "date", "The date of the earlier score"),
        Column("earlier", "number", "The earlier score, or the mean over matched days"),
        Column("later", "number", "The later score, or the mean over matched days"),
        *DAY,
    ),
)
PROMPTS = Table(
    "prompts",
    "a planned prompt, answered or not",
    (
        PARTICIPANT,
        RULE,
        DATE,
        Column("status", "name", "What became of it", _PROMPT_STATUSES),
        Column("scheduled_at", "utc", "When it was due"),
        Column("sent_at", "utc", "When it was delivered"),
        Column("started_at", "utc", "When she began"),
        Column("completed_at", "utc", "When she finished"),
        ZONE,
        Column("reason", "name", "Why it went unsent or unanswered, or ended at its first question"),
        PROMPT,
        Column(
            "counted", "boolean", "Counts towards compliance: it reached her, has closed, and was not her own"
        ),
        Column("scheduled_local", "local", "When it was due, on her clock"),
        Column("sent_local", "local", "When it was delivered, on her clock"),
        Column("started_local", "local", "When she began, on her clock"),
        Column("completed_local", "local", "When she finished, on her clock"),
        Column("latency_seconds", "integer", "From delivery to her starting"),
        Column("reminders", "integer", "Reminders that followed it"),
        Column("period_question", "name", "The yes-or-no question about her period that came first"),
        Column("period_answer", "boolean", "Her answer to that question"),
        Column("forecast_early", "date", "Next onset as forecast when this was planned: 10th percentile"),
        Column("forecast_median", "date", "Next onset as forecast when this was planned: median"),
        Column("forecast_late", "date", "Next onset as forecast when this was planned: 90th percentile"),
        PROTOCOL,
        *DAY,
        LATE,
        *TRIGGER,
        CHANNEL,
    ),
    key=("participant", "prompt"),
)
CYCLES = Table(
    "cycles",
    "a cycle",
    (
        PARTICIPANT,
        CYCLE,
        Column("start", "date", "The first day of bleeding"),
        Column(
            "bleeding_days",
            "integer",
            "Days from the onset to the last bleeding; empty unless she dated both",
        ),
        Column("length", "integer", "Days to the next onset; empty if open, interrupted or missed_period"),
        Column(
            "bleeding_days_exact",
            "boolean",
            "False if it has ended, and she did not date its first or its last day",
        ),
        Column("next_start", "date", "The next onset; empty while the cycle is open"),
        Column("interrupted", "boolean", "A pregnancy, a long pause or a year without a period fell in it"),
        Column("possibly_missed", "boolean", "Probably hides an unlogged period, and she has not said"),
        Column("missed_period", "boolean", "Her answer to whether a period went unlogged"),
        STUDY_CYCLE,
        ARM,
        Column("start_exact", "boolean", "False if she said only that it had started, so it may be earlier"),
        Column("start_days_late", "integer", "Days from the onset to her reporting it"),
        Column("length_exact", "boolean", "Whether both onsets that give the length are exact"),
        Column("bleeding_days_at_least", "integer", "Days from the onset to the last known bleeding"),
        Column("bleeding_days_at_most", "integer", "Days from the onset until it was known to be over"),
        Column("pregnancy", "boolean", "She told of a pregnancy, or of its end, in this cycle"),
        Column("ovulation", "date", "The day after the first positive LH test, or the day imported"),
        Column("luteal_length", "integer", "The length minus the cycle day of ovulation"),
    ),
    key=("participant", "cycle"),
)
# A study's own scores follow these.
DAILY = Table(
    "daily",
    "a day on which she was due a prompt, answered, or bled",
    (
        PARTICIPANT,
        DATE,
        *DAY,
        Column("bleeding", "boolean", "Whether it was a day of flow in a period; empty if that is unknown"),
        Column("prompts_counted", "integer", "Prompts of that day that count towards compliance"),
        Column("prompts_completed", "integer", "Of those, the ones she finished"),
        *(replace(column, meaning=f"{column.meaning}, in any response that day") for column in QUALITY),
        Column("spotting", "boolean", "She reported spotting; false does not mean that she denied it"),
        Column("other_bleeding", "boolean", "She reported bleeding that is no period"),
        Column("pregnant", "boolean", "She had said that she was pregnant, and not that it had ended"),
        Column("cycle_day_exact", "boolean", "False if the onset that cycle_day counts from is approximate"),
        Column("bleeding_days_late", "integer", "Days until she told of this day's bleeding or spotting"),
        LATE,
        Column(
            "missing_reason",
            "name",
            "Why the day has no response",
            {
                "still_open": "its survey had not yet closed",
                "not_answered": "she was asked, and did not answer",
                "not_delivered": "its survey never reached her",
                "period_question_only": "she answered about her period, and nothing else was due",
                "paused": "she had paused, or had left and later came back",
                "reported_late": "her period was not yet known, so she was not asked",
                "not_asked": "nothing was due",
                "not_imported": "she took part elsewhere, and no answer was imported for this day",
            },
        ),
    ),
    key=("participant", "date"),
)
PARTICIPANTS = Table(
    "participants",
    "a person",
    (
        PARTICIPANT,
        Column("external_id", "text", "The study's own id for her, from a roster", identifying=True),
        Column("status", "name", "Where she stands in the study"),
        ARM,
        Column("language", "name", "Her language now"),
        replace(ZONE, meaning="Her time zone now"),
        Column("prompt_time", "name", "The time of day that she chose"),
        Column("has_periods", "boolean", "Whether she says that she has periods"),
        Column("usual_length", "integer", "The usual cycle length that she gave"),
        Column("enrolled_on", "date", "Study day 1"),
        Column("ended_on", "date", "When she finished or withdrew"),
        Column("consent_version", "text", "The consent text that she last agreed to", identifying=True),
        Column("consented_at", "utc", "When she agreed to it", identifying=True),
        Column("prompts_counted", "integer", "Prompts that count towards compliance, in the whole study"),
        Column("prompts_completed", "integer", "Of those, the ones she finished"),
        Column("compliance", "number", "prompts_completed / prompts_counted"),
        *JOINING_COLUMNS,
        Column("stratum", "text", "Her stratum when she was randomised", identifying=True),
        Column("site", "name", "The site that she belongs to"),
        Column("withdrawal_reason", "name", "Why she withdrew, if a reason was given"),
    ),
    key=("participant",),
)
UPDATES = Table(
    "updates",
    "a person whose rows changed",
    (
        PARTICIPANT,
        Column("replace_from", "date", "Replace her rows from this date on; if empty, all of them"),
    ),
    key=("participant",),
)
ERASURES = Table(
    "erasures",
    "a person who was erased; delete her rows from every copy",
    (PARTICIPANT, Column("erased_at", "utc", "When she was erased")),
)
