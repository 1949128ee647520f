from agppa_cli.system import contention


def test_a_contended_team_goes_on_alone_for_ever_longer(monkeypatch):
    """The helper queues for half of the time until second 5."""
    clock = [0.0]
    monkeypatch.setattr(contention.time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(contention.Contention, "_seconds_queued", lambda _: min(clock[0], 5.0) / 2)
    watched, alone = contention.Contention(), []
    watched.watch(1)
    for clock[0] in (step / 8 for step in range(1, 96)):
        alone.append(watched.is_contended())
    assert alone == [True] * 8 + [False] + [True] * 16 + [False] + [True] * 32 + [False] * 37
