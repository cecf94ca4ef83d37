import pytest

from realtime.faults import Guard


@pytest.fixture(autouse=True)
def _lenient(monkeypatch):
    monkeypatch.setattr(Guard, "strict", False)


def test_each_place_is_logged_once_and_the_fallback_runs(caplog):
    guard = Guard("counting")

    def inverse(text):
        with guard:
            number = int(text)
            return 1 / number
        return None

    assert [inverse(text) for text in "0x20x"] == [None, None, 0.5, None, None]
    assert [record.exc_info[0] for record in caplog.records] == [ZeroDivisionError, ValueError]
    assert "counting failed" in caplog.text


def test_ctrl_c_passes():
    with pytest.raises(KeyboardInterrupt), Guard("counting"):
        raise KeyboardInterrupt
