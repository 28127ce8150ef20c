from flightsift.cli.meter import ShownMeter


def lines_for(items, seconds_each, capsys):
    clock = [0.0]
    with ShownMeter(lambda: clock[0]) as meter:
        for _ in meter.each(range(items), "[red]Reading"):
            clock[0] += seconds_each
    written = capsys.readouterr()
    assert written.out == ""
    return written.err.splitlines()


def test_a_log_gets_a_line_now_and_then_with_the_time_left(capsys):
    assert lines_for(10, 10, capsys) == [
        "[red]Reading: 20%, about 1 min left",
        "[red]Reading: 40%, about 1 min left",
        "[red]Reading: 60%, about 40 s left",
        "[red]Reading: 80%, about 20 s left",
    ]
    assert lines_for(4, 1800, capsys)[0] == "[red]Reading: 25%, about 1 h 30 min left"


def test_quick_work_writes_nothing(capsys):
    assert lines_for(10, 1, capsys) == []
