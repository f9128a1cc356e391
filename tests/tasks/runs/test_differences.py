from tasks.runs.differences import differences


def record(status, estimate, title="Auto"):
    return {"title": title, "methods": [{"status": status}], "hindsight": [{"estimates": {"bf:paid": estimate}}]}


def test_a_refusal_may_be_reworded_but_must_still_be_a_refusal():
    stored = record("there is no history", "there is no history")
    assert differences(stored, record("no history", "no history")) == []
    assert [each.figures["again"] for each in differences(stored, record("ok", 12.5, "Home"))] == ["Home", "ok", "12.5"]
    assert len(differences(record("ok", 12.5), stored)) == 2
