from agppa_cli.system import contention


def alone_while(monkeypatch, queued, seconds):
    """For each eighth of a second, whether the team goes on alone. ``queued`` gives the time queued so far."""
    clock = [0.0]
    monkeypatch.setattr(contention.time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(contention.Contention, "_seconds_queued", lambda _: queued(clock[0]))
    watched, alone = contention.Contention(), []
    watched.watch(1)
    for clock[0] in (step / 8 for step in range(1, 8 * seconds)):
        alone.append(watched.is_contended())
    return alone


def test_a_contended_team_goes_on_alone_for_ever_longer(monkeypatch):
    alone = alone_while(monkeypatch, lambda now: min(now, 2.0) / 2, 6)
    assert alone == [True] * 2 + [False] + [True] * 4 + [False] + [True] * 8 + [False] * 31


def test_short_disturbances_do_not_add_up_in_a_long_solve(monkeypatch):
    alone = alone_while(monkeypatch, lambda now: now // 5 / 10, 300)
    assert 0 < sum(alone) < 0.06 * len(alone)
