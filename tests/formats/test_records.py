"""Rosters, work logs and weather reports. Every row here is made up."""

import io
import re
from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from flightsift.formats import UnreadableFileError
from flightsift.formats.records.metar import corrections_in, read_metars
from flightsift.formats.records.roster import RosterEntry, read_roster
from flightsift.formats.records.work_log import read_work_log


def at(day, hour, minute=0):
    return datetime(2024, 6, day, hour, minute, tzinfo=UTC)


def items(records):
    return [item for _, item in records.items]


LEG = RosterEntry("N1", at(21, 23, 30), at(22, 0, 45), ("A1", "B2"))
SAME_LEG = [
    "Tail,Date,Start (UTC),End (UTC),PIC,SIC\nN1,2024-06-21,23:30,00:45,a1,B2",
    "Reg;Date;STD UTC;STA UTC;Crew\nN1;21.06.2024;2330;45;A1/B2",
    "Crew plan\nAll times UTC\n\nA/C\tDate\tOut\tIn\tCP\tFO\n"
    "N1\tFri 21JUN24\t23:30\t00:45+1\tA1\tB2",
    "Aircraft,Start,End,Instructor,Student\nN1,6/21/2024 6:30 PM CDT,6/21/2024 7:45 PM CDT,A1,B2",
    "Resource,From,To,Pilots\nN1,2024-06-22T01:30:00+02:00,2024-06-22T00:45:00Z,A1 & B2",
    "Tail,Start (Z),End (Z),Crew\nN1,45464.97916667,45465.03125,A1|B2",
    "Tail,Date,STD,ATD,ATA,Time zone,Crew\nN1,2024-06-21,22:00,23:30,00:45,UTC,A1;B2",
    "Aircraft,Reg,Date,Dep (Z),Arr (Z),Crew ID,Crew name,Rank,Status\n"
    "Jet,N1,2024-06-21,23:30,00:45,A1,x,CP,\nJet,N1,2024-06-21,23:30,00:45,B2,y,FO,\n"
    "Jet,N1,2024-06-21,23:30,00:45,C3,z,CC1,\nJet,N1,2024-06-21,9:00,9:45,A1,x,CP,Cancelled",
]


@pytest.mark.parametrize("text", SAME_LEG)
def test_a_leg_is_read_as_each_kind_of_scheduler_writes_it(text):
    found = read_roster(text.encode())
    assert (items(found), found.problems) == ([LEG], [])


def test_a_workbooks_rows_are_named_by_their_own_numbers():
    book, sink = openpyxl.Workbook(), io.BytesIO()
    rows = [[], [], ["Tail", "Date", "Start", "End", "Crew", "From", "To"]]
    rows += [["N1", date(2024, 6, 21), time(18, 30), time(19, 45), "A1, B2", "gfk", "KFAR"]]
    for row in [*rows, ["N1", "soon", time(9), time(10), 4711]]:
        book.active.append(row)
    book.save(sink)

    found = read_roster(sink.getvalue(), ZoneInfo("America/Chicago"))

    assert items(found) == [RosterEntry(**vars(LEG) | {"departure": "GFK", "arrival": "KFAR"})]
    assert found.problems == [("sheet Sheet, row 5", "“soon” is no date")]


def test_bad_rows_of_a_roster_are_named_and_the_good_ones_kept():
    rows = ["N1,2024-06-21,25:30,,A", ",2024-06-21,9:00,,A", "N1,2024-06-21,9:00,,-"]
    rows += ["N1,2024-06-21,9:00,8:59,A", "N1,2024-06-21,9:00,,A,B", 'N1,2024-06-21,9:00,,"A']
    text = "\n".join(["Tail,Date,Start,End,Pilot", *rows, "N1,2024-06-21,9:00,,A"])

    found = read_roster(text.encode(), UTC)

    assert items(found) == [RosterEntry("N1", at(21, 9), None, ("A",))]
    causes = ["no time", "no aircraft", "no crew", "does not follow", "6 cells", "not closed"]
    for line, (cause, problem) in enumerate(zip(causes, found.problems, strict=True), start=2):
        assert problem[0] == f"line {line}" and cause in problem[1]


def test_neither_a_zone_nor_the_order_of_a_date_is_guessed():
    text = b"Tail,Date,Start,Pilot\nN1,06/07/2024,9:00,A"
    with pytest.raises(UnreadableFileError, match="6 July 2024 or 7 June 2024"):
        read_roster(text, UTC)
    with pytest.raises(UnreadableFileError, match="no time zone"):
        read_roster(text, given="mdy")
    assert items(read_roster(text, UTC, given="mdy"))[0].starts_at == at(7, 9)
    assert items(read_roster(text + b"\nN1,06/13/2024,9:00,A", UTC))[0].starts_at == at(7, 9)
    with pytest.raises(UnreadableFileError, match="a tail, a start and a crew"):
        read_roster(b"a,b\n1,2")


def test_a_work_log_keeps_both_the_fault_and_the_work_over_several_lines():
    text = 'Reg,Date closed,Squawk,Corrective action\nN1,13/06/2024,Low oil,"New pump,\nrun up"\n'
    found = read_work_log(f"{text}N1,,x,y\nN1,01/07/2024,,".encode())
    [entry] = items(found)
    assert (entry.tail, entry.day, entry.text) == (
        "N1",
        date(2024, 6, 13),
        "Low oil — New pump, run up",
    )
    assert [place for place, _ in found.problems] == ["line 4", "line 5"]


REPORT = "KGFK 010053Z 35012G20KT 1 1/2SM BR BKN008 21/09 A2992"
ARCHIVES = [
    f"station,valid,metar\nGFK,2024-06-01 00:53,{REPORT}",
    f"station,valid,tmpf,metar\nGFK,2024-05-31 19:53,69.80,{REPORT}",
    f'No errors\nraw_text,station_id,observation_time\n"METAR {REPORT}",KGFK,2024-06-01T00:53:00Z',
    f"# METAR/SPECI\n202406010053 METAR {REPORT[:26]}\n      {REPORT[26:]}=\n"
    "202406010100 TAF KGFK 010100Z 0101/0201 18030KT=\n202406010153 METAR KGFK 010153Z NIL=",
    f"KGFK,2024,06,01,00,53,METAR {REPORT}=",
    f"2024/06/01 00:53\n{REPORT}\n",
    f"0212727576149162024060100537+47949-097176FM-15 V020REMMET09505/31/24 18:53:03 METAR {REPORT}",
    f"GFK;01/06/2024 00:53;{REPORT}",
    f"2024/06/01 00:53\n{REPORT}".replace(" ", "\N{NO-BREAK SPACE}"),
    f"2024/06/01 00:53\n{REPORT.replace('Z ', 'Z CCA ')}",
    f'[{{"icaoId": "KGFK", "obsTime": 1717203180, "rawOb": "{REPORT}"}}]',
    f'{{"raw": "{REPORT}", "time": {{"dt": "2024-06-01T00:53:00Z"}}}}',
]


@pytest.mark.parametrize("text", ARCHIVES)
def test_a_weather_report_is_read_from_each_kind_of_archive(text):
    found = read_metars(text.encode())
    [report] = items(found)
    assert (report.station, report.observed_at, found.problems) == ("KGFK", at(1, 0, 53), [])
    assert (report.wind_from_deg, report.wind_kt, report.gust_kt) == (350, 12, 20)
    assert (report.visibility_m, report.ceiling_ft, report.pressure_hpa) == (2414, 800, 1013.2)


def test_a_local_date_is_read_in_the_order_that_the_whole_archive_shows():
    evening = f"06/05/24 19:53,{REPORT.replace('010053', '060053')}"
    [(_, cause)] = read_metars(evening.encode()).problems
    assert "is ambiguous" in cause
    found = read_metars(f"05/31/24 19:53,{REPORT}\n{evening}".encode())
    assert [each.observed_at for each in items(found)] == [at(1, 0, 53), at(6, 0, 53)]


def test_no_month_wind_unit_or_visibility_is_guessed():
    lines = [
        "UUEE 211430Z 27005MPS //// 15/10 Q1010 TEMPO 18020MPS",
        "LFPO 211430Z 27015 9999 15/10",
    ]
    lines += ["LFPO 311430Z 27015KT", "LFPO 211500Z garbage", "the end"]
    data = "\n".join(lines).encode()
    assert items(read_metars(data)) == []

    found = read_metars(data, "2024-06")

    assert [(each.wind_kt, each.visibility_m) for each in items(found)] == [
        (9.7, None),
        (None, 1e4),
    ]
    assert sorted(place for place, _ in found.problems) == ["line 3", "line 4", "line 5"]
    [(_, cause)] = read_metars(f"2024-06-15,{REPORT}".encode()).problems
    assert "does not fit" in cause
    with pytest.raises(UnreadableFileError, match="at line 2 another month"):
        read_metars(f"{REPORT.replace('010053', '302353')}\n{REPORT}".encode(), "2024-06")


def crews(text, zone=UTC):
    return [each.crew for each in items(read_roster(text.encode(), zone))]


@pytest.mark.parametrize(
    ("heading", "flown", "not_flown"),
    [
        ("Booking State", "Completed", "No-show"),
        ("Status", "Confirmed", "Stand-by"),
        ("Status", "Confirmed", "Weathered out"),
        ("Status", "Confirmed", ""),
        ("Status", "Completed", "Scheduled"),
        ("Leg state", "Landed", "Confirmed"),
        ("Is Cancelled", "false", "true"),
        ("Flown?", "Y", "N"),
        ("Completed", "Yes", "Partial"),
        ("Deadhead", "No", "Yes"),
        ("Activity", "Flight", "Ground school"),
        ("Role", "PIC", "Observer"),
        ("Remarks", "night", "CXL weather"),
    ],
)
def test_a_row_is_flown_only_if_its_status_is_known_to_mean_so(heading, flown, not_flown):
    rows = f"N1,2024-06-21,9:00,A,{flown}\nN1,2024-06-21,9:00,B,{not_flown}\n"
    assert crews(f"Tail,Date,Start,Pilot,{heading}\n{rows}") == [("A",)]


@pytest.mark.parametrize("words", [("Scheduled", "Delayed"), ("On time", "Landed")])
def test_statuses_that_do_not_rule_each_other_out_are_both_flown(words):
    rows = [f"N1,2024-06-21,9:00,{pilot},{word}" for pilot, word in zip("AB", words, strict=True)]
    assert crews("\n".join(["Tail,Date,Start,Pilot,Status", *rows])) == [("A", "B")]


@pytest.mark.parametrize("cell", ["06:30-07:45", "0630-0745", "6:30 to 7:45 am"])
def test_a_range_is_a_start_and_an_end(cell):
    [duty] = items(read_roster(f"Tail,Date,Time,Pilot\nN1,2024-06-21,{cell},A".encode(), UTC))
    assert (duty.starts_at, duty.ends_at) == (at(21, 6, 30), at(21, 7, 45))


def roster_text(lines, more=""):
    """Slashes part the lines. A, B or C stands for that pilot's booking, each on its own day."""
    days = {"A": 21, "B": 22, "C": 23}
    rows = [
        f"N1,2024-06-{days[line[0]]},9:00,{line}" if re.match(r"[A-C](,|$)", line) else line
        for line in lines.split("/")
    ]
    return "\n".join([f"Tail,Date,Start,Pilot{more}", *rows])


@pytest.mark.parametrize(
    ("more", "lines", "flew"),
    [
        ("", "A/Cancelled bookings/B", "A"),
        ("", "A/Cancelled,,,1 booking/B", "A"),
        ("", "A/Cancelled bookings/Saturday/B/N1/C", "A"),
        ("", "Friday/A/Cancelled/B/Sunday/C", "AC"),
        ("", "Completed flights/A/Scheduled flights/B", "A"),
        ("", "Completed/A/Weathered out/B", "A"),
        ("", "Completed/A/Not flown (1)/B", "A"),
        ("", "Completed/A/Next 7 days/B", "A"),
        ("", "Completed/Fri 21 June/A/Sat 22 June/B/Today/C", "AB"),
        ("", "A/Waiting list (1)/B", "A"),
        ("", "Friday/A/Cancelled/N1/B/Sunday/C", "AC"),
        (",Status", "A,Completed/B,Flown ❌", "A"),
        (",Status,Invoiced", "A,Completed,Yes/B,Scheduled,Yes", "A"),
        (",Stage", "A,Completed/B,/C,Scheduled", "A"),
        (",Remarks", "A,Diverted/B,/C,Cancelled", "AB"),
        (",Flown", "A,✓/B,", "A"),
        (",Flown", "A,1.2/B,0.0", "A"),
        (",ATD", "A,9:10/B,00:00/C,--:--", "A"),
        (",Actual start", "A,9:10/B,", "A"),
        (",Status", "A,Scheduled/B,Confirmed", "AB"),
        (",Status", "A,Completed./B,OK", "A"),
        (",Status", "A,Completed late/B,Scheduled", ""),
        (",Status", "A,Confirmed/B,Confirmed/B,Cancelled", "A"),
        (",Stage", "A,Completed/B,Scheduled", "A"),
        (",Flown", "A,Yes/B,Scheduled", "A"),
        (",Completed", "A,2024-06-21/B,", "A"),
        (",Dispatched", "A,Smith/B,Jones", "AB"),
        (",ATD", "A,9:10/B,", "A"),
        (",Booking status,Flight status", "A,Confirmed,Completed/B,Invoiced,Completed", "AB"),
    ],
)
def test_only_those_who_flew_get_a_duty(more, lines, flew):
    assert crews(roster_text(lines, more)) == [(each,) for each in flew]


def roster_of_sheets(sheets):
    book, sink = openpyxl.Workbook(), io.BytesIO()
    for name, text in sheets.items():
        page = book.create_sheet(name)
        for line in text.split("\n"):
            page.append(line.split(","))
    book.save(sink)
    return read_roster(sink.getvalue(), UTC)


CALLED_OFF_SHEETS = ["Cancellations", "June cancellations", "Standby", "Standby_crew"]


@pytest.mark.parametrize("sheet", [*CALLED_OFF_SHEETS, "Scheduled", "Schedule", "Week 2"])
def test_a_status_counts_in_a_sheets_name_and_across_sheets(sheet):
    second = roster_text("B,Scheduled", ",Status") if sheet == "Week 2" else roster_text("B")
    found = roster_of_sheets({"Completed": roster_text("A"), sheet: second})
    assert [each.crew for each in items(found)] == [("A",)]
    assert [each.crew for each in found.cancelled] == [("B",)] * (sheet in CALLED_OFF_SHEETS)


@pytest.mark.parametrize(("status", "flew"), [("Scheduled", "A"), ("Completed", "AB")])
def test_a_column_with_a_status_in_every_row_marks_rows_flown_under_any_heading(status, flew):
    first = roster_text("A,Completed/C,Cancelled", ",Stage")
    found = roster_of_sheets({"One": first, "Two": roster_text(f"B,{status}", ",Status")})
    assert [each.crew for each in items(found)] == [(each,) for each in flew]


@pytest.mark.parametrize(
    ("title", "duties", "cancelled", "bad"),
    [
        ("Cancelled bookings,June 2024,,", 0, 1, 0),
        ("Cancelled bookings are left out", 1, 0, 0),
        ("Excluding cancelled", 1, 0, 0),
        ("Cancelled: 0", 1, 0, 0),
        ("Requested by", 1, 0, 0),
        ("Including cancelled", 0, 0, 1),
        ("No shows at Acme Flying Club", 0, 0, 1),
    ],
)
def test_a_title_cancels_only_if_it_can_mean_nothing_else(title, duties, cancelled, bad):
    found = read_roster(f"{title}\n{roster_text('A')}".encode(), UTC)
    assert (len(found.items), len(found.cancelled), len(found.problems)) == (duties, cancelled, bad)


@pytest.mark.parametrize("title", ["Operating crew", "Bookings and cancellations"])
def test_a_status_column_says_more_than_a_title(title):
    assert crews(f"{title}\n{roster_text('A,Completed/B,Scheduled', ',Status')}") == [("A",)]


def test_zeros_for_an_actual_time_do_not_move_a_duty_to_midnight():
    text = b"Tail,Date,From,To,Out,In,Pilot\nN1,2024-06-21,9:00,10:00,00:00,00:00,A"
    [duty] = items(read_roster(text, UTC))
    assert (duty.starts_at, duty.ends_at) == (at(21, 9), at(21, 10))


@pytest.mark.parametrize(
    ("other", "stands"),
    [("n-1,9:00,,A,B", False), ("N1,9:00,10:00,,B", False), ("N1,9:00,10:00,A,C", True)],
)
def test_a_cancellation_calls_a_booking_off_unless_it_names_someone_else(other, stands):
    rows = f"2024-06-21,N1,9:00,10:00,A,B,Confirmed\n2024-06-21,{other},Cancelled"
    found = crews(f"Date,Tail,Start,End,Instructor,Student,Status\n{rows}")
    assert found == [("A", "B")] * stands


def test_rows_that_are_only_planned_cancel_nothing_and_the_notes_say_why():
    found = read_roster(roster_text("Completed/A/Scheduled/B").encode(), UTC)
    assert (found.cancelled, found.problems) == ([], [])
    assert "It takes the rows under “Scheduled” (1) as planned." in found.notes
    assert "the others (1) give no duty" in found.notes[-1]


def test_a_lettered_correction_counts_beside_the_word_cor():
    marked = (f"METAR COR KGFK 091353Z {mark} 18012KT" for mark in ("", "CCA", "CCB"))
    assert list(map(corrections_in, marked)) == [1, 1, 2]


def test_a_duty_is_not_made_longer_than_it_was():
    rows = b"N1,2024-06-21,9:00,,0:25,A\nN1,2024-06-21,11:00,1:00,,B"
    found = read_roster(b"Tail,Date,Start,End,Duration,Pilot\n" + rows, UTC)
    assert [each.ends_at for each in items(found)] == [at(21, 9, 25)]
    assert "does not follow its start" in found.problems[0][1]


def test_deferred_work_repairs_nothing():
    text = b"Date,Squawk,Status,Repaired\n2024-06-21,Low,Deferred,oil_1\n2024-06-22,Low,Done,oil_1"
    assert [each.repaired for each in items(read_work_log(text))] == ["", "oil_1"]


def test_a_local_heading_beats_a_title_in_utc():
    text = b"All times UTC\nTail,Date,Start (local),Pilot\nN1,2024-06-21,9:00,A"
    assert items(read_roster(text, ZoneInfo("Europe/Paris")))[0].starts_at == at(21, 7)


@pytest.mark.parametrize(
    ("cell", "people"),
    [
        ("Lee, Ann", ("LEE, ANN",)),
        ("I07, S12", ("I07", "S12")),
        ("Lee, Ann; Wu, Bo", ("LEE, ANN", "WU, BO")),
    ],
)
def test_a_surname_and_a_first_name_are_one_person(cell, people):
    assert crews(f'Tail,Date,Start,Crew\nN1,2024-06-21,9:00,"{cell}"') == [people]


def test_a_work_logs_date_with_a_year_of_two_digits_is_not_guessed():
    with pytest.raises(UnreadableFileError, match="ambiguous"):
        read_work_log(b"Tail,Date,Work\nN1,23/11/25,Plugs")
