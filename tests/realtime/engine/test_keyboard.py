import pytest

from tests.support.feed import Session

SUSTAIN, SOSTENUTO = 64, 66


@pytest.fixture
def piano():
    session = Session()
    yield session
    session.call("finish")
    session.follower.assert_at_rest()


def announce_zone(piano, master, members):
    for control, value in (101, 0), (100, 6), (6, members):
        piano.control(control, value, master)


def test_velocity_zero_is_a_release(piano):
    piano.down(60)
    piano.send(0x90, 60, 0)
    assert piano.all("note_off", "id") == [0]


def test_a_continuous_pedal_counts_when_it_crosses_half_way(piano):
    for value in 10, 63, 127:
        piano.control(SUSTAIN, value)
    piano.play(60)
    piano.control(SUSTAIN, 70)
    assert (piano.sounding, piano.all("sustained", "id")) == ([60], [0])
    piano.down(64)
    piano.control(SUSTAIN, 3)
    assert (piano.sounding, piano.all("pedal", "down")) == ([64], [True, False])


def test_a_pedal_holds_only_its_own_channel_and_port(piano):
    piano.control(SUSTAIN, 127)
    piano.control(SUSTAIN, 127, channel=3, port="organ")
    piano.play(60)
    piano.play(62, channel=3)
    assert piano.sounding == [60]
    piano.control(SUSTAIN, 0)
    assert (piano.sounding, piano.state["pedal"]) == ([], True)


def test_sostenuto_holds_only_the_keys_that_were_down(piano):
    piano.down(36)
    piano.control(SOSTENUTO, 127)
    piano.up(36)
    piano.down(60)
    piano.control(SOSTENUTO, 100)
    piano.up(60)
    piano.play(36)
    piano.control(SUSTAIN, 127)
    piano.control(SUSTAIN, 0)
    assert piano.sounding == [36]
    piano.control(SUSTAIN, 127)
    piano.control(SOSTENUTO, 0)
    assert piano.sounding == [36]
    piano.control(SUSTAIN, 0)
    assert piano.sounding == []


@pytest.mark.parametrize("pedalled", [True, False])
def test_a_key_struck_again_ends_its_old_note_first(piano, pedalled):
    piano.down(60)
    if pedalled:
        piano.control(SUSTAIN, 127)
        piano.up(60)
    messages = [(each["type"], each.get("id")) for each in piano.send(0x90, 60, 90)]
    assert messages[:2] == [("note_off", 0), ("note_on", 1)]


def test_a_release_with_no_note_does_nothing(piano):
    piano.down(60)
    assert piano.send(0x80, 61, 0) == piano.send(0x81, 60, 0) == []
    assert piano.send(0x80, 60, 0, port="other") == []


@pytest.fixture
def busy(piano):
    """60 is pedalled, 64 is held, and 67 is held on another channel."""
    piano.control(SUSTAIN, 127)
    piano.play(60)
    piano.down(64)
    piano.down(67, channel=2)
    return piano


def test_all_sound_off_ends_a_channels_notes_under_the_pedal(busy):
    busy.control(120)
    assert (busy.sounding, busy.state["pedal"]) == ([67], True)


def test_reset_all_controllers_lifts_the_pedals_and_no_key(busy):
    busy.control(SOSTENUTO, 127)
    busy.control(121)
    assert (busy.sounding, busy.state["pedal"]) == ([64, 67], False)
    busy.up(64)
    assert busy.sounding == [67]


@pytest.mark.parametrize("control", range(123, 128))
def test_all_notes_off_and_the_modes_lift_keys_and_no_pedal(busy, control):
    busy.control(control)
    assert (busy.sounding, busy.all("sustained", "id")) == ([60, 64, 67], [0, 1])
    busy.control(SUSTAIN, 0)
    assert busy.sounding == [67]


def test_local_control_ends_nothing(busy):
    assert busy.send(0xB0, 122, 0) == []


@pytest.mark.parametrize("how", ["system reset", "unplug"])
def test_a_port_that_resets_or_goes_ends_its_own_notes(busy, how):
    busy.down(40, port="bass")
    busy.call("unplug", "piano") if how == "unplug" else busy.send(0xFF)
    assert (busy.sounding, busy.state["pedal"]) == ([40], False)
    busy.play(72)
    assert busy.sounding == [40]


def test_silence_ends_notes_once_a_device_has_sent_active_sensing(busy):
    busy.wait(5000)
    for data in [0xFE], [0xD0, 5], [0xF0, 1, 2], [0xFE]:
        busy.send(*data)
        busy.wait(700)  # One message lost, and the next one late.
    assert busy.sounding == [60, 64, 67]
    busy.wait(600)
    assert (busy.sounding, busy.state["pedal"]) == ([], False)
    assert busy.all("note_off", "t") == [busy.now - 1300 + 750] * 3
    busy.down(60)
    busy.wait(5000)
    assert busy.sounding == [60]


def test_drums_are_mentioned_once_and_not_named(piano):
    piano.play(36, 38, channel=10)
    piano.control(SUSTAIN, 127, channel=10)
    piano.down(42, channel=10, port="pads")
    assert [message["type"] for message in piano.seen] == ["notice"]
    assert "--channels" in piano.seen[0]["message"]


def test_chosen_channels_are_the_only_ones_heard():
    piano = Session(channels=[10])
    piano.down(60)
    piano.control(SUSTAIN, 127)
    piano.down(62, channel=10)
    assert (piano.sounding, piano.state["pedal"], piano.all("notice")) == ([62], False, [])


@pytest.mark.parametrize("master", [1, 16])
def test_an_announced_zone_has_channel_ten_and_the_masters_pedal(piano, master):
    announce_zone(piano, master, 15)
    piano.control(SUSTAIN, 127, master)
    piano.play(60, channel=10)
    piano.down(64, channel=4)
    assert piano.sounding == [60, 64]
    piano.control(123, channel=master)
    piano.control(SUSTAIN, 0, master)
    assert piano.sounding == []


def test_zones_share_the_channels_and_can_be_switched_off(piano):
    announce_zone(piano, 1, 15)
    announce_zone(piano, 16, 7)
    piano.control(SUSTAIN, 127, 1)
    piano.play(60, channel=8)
    piano.play(62, channel=9)
    piano.down(64, channel=10)
    announce_zone(piano, 16, 0)
    piano.down(65, channel=10)
    assert piano.sounding == [60, 64]


def test_the_bend_range_announces_no_zone(piano):
    for control, value in (101, 0), (100, 0), (6, 12):
        piano.control(control, value)
    piano.down(60, channel=10)
    assert piano.sounding == []


def test_a_zone_announced_before_we_listened_is_recognised(piano):
    piano.control(SUSTAIN, 127)
    for channel in range(2, 17):
        piano.play(50 + channel, channel=channel)
    assert piano.sounding == list(range(53, 67))  # It takes two channels to tell.


def test_a_note_with_its_own_expression_is_no_drum(piano):
    piano.send(0xE9, 0, 64)
    piano.control(74, 64, channel=10)
    piano.down(60, channel=10)
    assert piano.sounding == [60]


@pytest.mark.parametrize("sign", [[0xC1, 33], [0x90, 40, 80], [0x91, 40, 80, 43, 80]])
def test_a_band_on_several_channels_keeps_its_drums(piano, sign):
    piano.send(*sign)
    for channel in 2, 3, 4, 10:
        piano.down(60 + channel, channel=channel)
    assert 70 not in piano.sounding


def test_a_layered_keyboard_gives_the_feed_of_a_plain_one():
    plain, layered = Session(), Session()
    for piano, channels in (plain, [1]), (layered, [1, 2]):
        for step, key in enumerate([62, 66, 69, 73, 74, 70, 67, 63, 66, 66, 67] * 3):
            for act, values in (piano.down, [key]), (piano.up, [key]):
                for channel in channels:
                    act(*values, channel=channel)
                piano.wait(100)
            for channel in channels:
                piano.control(SUSTAIN, 127 * (step % 4 > 0), channel)
        piano.wait(5000)
    key_events = ("note_on", "respell", "settled", "key", "sustained", "note_off")
    for kind in key_events:
        assert [each["t"] for each in plain.all(kind)] == layered.all(kind, "t")
    assert plain.state["bars"] == layered.state["bars"] != []


def test_a_layered_note_lasts_as_long_as_either_layer(piano):
    piano.down(60)
    piano.wait(3)
    piano.down(60, channel=2)
    piano.up(60)
    assert piano.sounding == [60]
    piano.wait(100)
    piano.down(60, channel=3)
    assert piano.sounding == [60, 60]


def test_floods_and_damage_cost_no_note(piano):
    noise = [[0xF8], [0xD0, 9], [0xA0, 60, 9], [0xE0, 1, 2], [0xF0, *[1] * 500, 0xF7], []]
    noise += [[0x90], [0x90, 61], [0xF0, 1, 2], [0xF7], [5, 6, 7], [0xF4], [0x90, 200, 80], [0xF2]]
    for key, data in enumerate(noise, start=40):
        for _ in range(20):
            piano.send(*data)
        piano.play(key)
    assert piano.all("note_on", "midi") == list(range(40, 40 + len(noise)))
    assert piano.sounding == []


def test_running_status_and_pieces_with_a_clock_tick_between(piano):
    for data in [0x90, 60, 80], [64, 80, 67], [0xF8], [80], [0xF3, 1], [70, 80]:
        piano.send(*data)
    assert piano.sounding == [60, 64, 67]


def test_midi_takes_whole_messages_only(piano):
    for data in [0x90, 60, 80], [64, 80], [0x90, 67], [0x90, 69, 80, 0], [0x90, -1, 80]:
        piano.call("midi", data)
    assert piano.sounding == [60]


@pytest.mark.parametrize("key", [None, "C#", "Cb"])
def test_a_forearm_on_every_key(key):
    piano = Session(key=key)
    piano.down(*range(128))
    piano.wait(500)
    assert (piano.sounding, piano.state["chord"]["symbol"]) == (list(range(128)), None)
    piano.up(*range(128))
    piano.wait(4000)
    piano.follower.assert_at_rest()


def test_a_chosen_control_taps_and_is_no_pedal():
    piano = Session(tap_control=SUSTAIN)
    for _ in range(4):
        for value in 80, 127, 20, 0:
            piano.control(SUSTAIN, value)
        piano.wait(600)
    assert (piano.state["tempo"]["bpm"], piano.all("pedal")) == (100, [])
