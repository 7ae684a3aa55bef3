"""rawv4l2src on vivid, and on modules/mock-sensor.c behind a receiver.

That sensor's row takes 50 us. It sees colour bars, whose lit pixels are at half of full scale with
10 ms and gain code 0, and grow as 256 / (256 - code)."""
import array
import os
import re
from pathlib import Path

from devices import loaded, run, traced, unprivileged
from pipeline import Gst, Source, get_backing_file, get_bytes, wait_for
from receiver import receiver, set_option
from test_faults import check_loss_is_reported, disconnect
from test_ordinary_camera import BARS, PLUGINS, launch

WIDTH, HEIGHT = 328, 240
SIZE = f"width={WIDTH},height={HEIGHT}"
BAYER_10 = f"video/x-bayer,format=rggb10le,{SIZE}"
VIVID_8 = f"video/x-bayer,format=grbg,{SIZE}"
FILTERS = "rawblacklevel ! rawbadpixel ! rawdevelop"


def camera(habits="mipi", *options, **named):
    return receiver(habits, *options, sensor="mock-sensor", **named)


def play(properties="", caps=BAYER_10, sink="drop=true"):
    if FILTERS.split()[0] in caps:
        Gst.Plugin.load_file(PLUGINS[1])
    return Source(properties, caps, "rawv4l2src", sink)


def get_caps(source):
    return source.element.get_static_pad("src").get_current_caps()


def get_meta(buffer):
    meta = buffer.get_custom_meta("ImagerFrameMeta").get_structure()
    names = [meta.nth_field_name(index) for index in range(meta.n_fields())]
    return {name: meta.get_value(name) for name in names}


def get_white(buffer):
    return int.from_bytes(buffer.extract_dup(0, 2), "little")


def get_control(name):
    node = run("media-ctl", "-e", "mock-sensor").strip()
    return int(re.search(r": (\d+)", run("v4l2-ctl", "-d", node, "-C", name))[1])


def pull_copy(source):
    """The driver's own buffer would keep its module in use."""
    return source.pull().copy_deep()


def pull_until(source, condition):
    for _ in range(400):
        if condition(buffer := pull_copy(source)):
            return buffer
    raise AssertionError(f"The last frame had {get_white(buffer)} and {get_meta(buffer)}")


def check_mosaic(source, bits, lit, width=WIDTH, height=HEIGHT):
    samples = array.array("H" if bits > 8 else "B", get_bytes(source.pull()))
    assert not source.warnings(), source.warnings()
    source.stop()
    rows = [lit * BARS[8 * x // width][x % 2 + y] for y in (0, 1) for x in range(width)]
    assert samples == array.array(samples.typecode, rows) * (height // 2), samples[:8]


def check_colours(source):
    """Each bar has its own primaries, at one level, and none of the others."""
    picture = get_bytes(source.pull())
    assert not source.warnings(), source.warnings()
    source.stop()
    assert len(picture) == WIDTH * HEIGHT * 3, len(picture)
    for y in 20, HEIGHT - 21:
        pixels = [picture[3 * (y * WIDTH + x):][:3] for x in range(WIDTH // 16, WIDTH, WIDTH // 8)]
        white = pixels[0][1]
        assert white > 150 and all(abs(value - white * lit) <= 6 for pixel, bar in zip(pixels, BARS)
                                   for value, lit in zip(pixel, bar)), [*map(tuple, pixels)]


def test_develops_vivid_bars(vivid):
    vivid.set("test_pattern=0,show_square=0")
    for name in "grbg", "bggr10le", "gbrg12le", "rggb16le":
        check_colours(
            play(caps=f"video/x-bayer,format={name},{SIZE} ! {FILTERS} ! video/x-raw,format=RGB"))


def test_develops_packed_bars():
    with camera("mipi", "packed_only=1"):
        check_colours(play(caps=f"{FILTERS} ! video/x-raw,format=RGB,{SIZE}"))


def test_logs_the_set_up():
    with camera():
        log = launch(f"rawv4l2src device=/dev/video0 timeout=10000 exposure=5000 num-buffers=1"
                     f" ! {BAYER_10} ! fakesink", "GST_DEBUG=imagerv4l2:5")
    for text in ("is fed by 'mock-sensor':0", f"set 'mock-sensor':0 to {WIDTH}x{HEIGHT}, bus code 0x300f",
                 f"format {WIDTH}x{HEIGHT} ", "set the control 'Exposure' to 100:", "start streaming"):
        assert text in log, log


def check_frames(vivid, formats):
    """v4l2-ctl gives the frame to expect."""
    for fourcc, caps, row_bytes, stride in formats:
        frame = vivid.grab(fourcc, stride, WIDTH, HEIGHT)
        source = play(caps=f"{caps},{SIZE}", sink="")
        buffer = source.pull()
        assert get_bytes(buffer) == b"".join(
            frame[y * stride:][:row_bytes] for y in range(HEIGHT)), fourcc
        assert stride > row_bytes or get_backing_file(buffer) == vivid.path, f"{fourcc} was copied"
        source.stop()


def test_single_planar(vivid):
    check_frames(vivid, [
        ("GREY", "video/x-raw,format=GRAY8", WIDTH, WIDTH),
        ("Y10 ", "video/x-raw,format=GRAY16_LE,bpp=10", 2 * WIDTH, 2 * WIDTH),
        ("Y16 ", "video/x-raw,format=GRAY16_LE", 2 * WIDTH, 704),
        ("BA12", "video/x-bayer,format=grbg12le", 2 * WIDTH, 2 * WIDTH),
        ("BA81", "video/x-bayer,format=bggr", WIDTH, 384)])


def test_multi_planar(vivid_multiplanar):
    check_frames(vivid_multiplanar, [
        ("Y12 ", "video/x-raw,format=GRAY16_LE,bpp=12", 2 * WIDTH, 704),
        ("GB16", "video/x-bayer,format=gbrg16le", 2 * WIDTH, 2 * WIDTH)])


def test_grey_is_full_scale_for_a_display(vivid):
    codes = array.array("H", vivid.grab("Y10 ", 2 * WIDTH, WIDTH, HEIGHT))
    source = play(caps=f"video/x-raw,format=GRAY16_LE,sensor-bits=10,{SIZE}")
    assert list(array.array("H", get_bytes(source.pull()))) == [code << 6 for code in codes]


def test_padded_rows_reach_the_filters_uncopied(vivid):
    frame = vivid.grab("RG10", 704, WIDTH, HEIGHT)
    source = play(caps=f"{BAYER_10} ! rawblacklevel level=64")
    files = []

    def note_file(pad, info):
        files.append(get_backing_file(info.get_buffer()))
        return Gst.PadProbeReturn.REMOVE

    source.element.get_static_pad("src").add_probe(Gst.PadProbeType.BUFFER, note_file)
    corrected = array.array("H", get_bytes(source.pull()))
    wait_for(lambda: files)
    assert files == [vivid.path], files
    row = array.array("H", frame[-704:][:2 * WIDTH])
    assert list(corrected[-WIDTH:]) == [max(code - 64, 0) for code in row]


def check_depths():
    """7350 us sets bits at both ends of a sample."""
    for bits, name in (10, "rggb10le"), (12, "rggb12le"), (14, "rggb14le"):
        check_mosaic(play("exposure=7350", f"video/x-bayer,format={name},{SIZE}"), bits,
                     7350 * 2**bits // 20000)


def test_packed():
    with camera("mipi", "packed_only=1"):
        check_depths()


def test_graph_is_set_up_at_each_start():
    with camera():
        check_depths()
        run("media-ctl", "-r")
        check_mosaic(play(caps="video/x-bayer,format=rggb"), 8, 94, 640, 480)


def test_other_receivers():
    for habits in "dcmi", "dcmipp":
        with camera(habits):
            check_mosaic(play("exposure=5000"), 10, 256)


def list_modes(caps):
    return set(re.findall(r"format=\(string\)(\w+?)(?:le|be)?,.*?width=\(int\)(\d+), "
                          r"height=\(int\)(\d+)", caps.to_string()))


MODES = {(name, *size) for name in ("rggb", "rggb10", "rggb12", "rggb14")
         for size in (("640", "480"), ("328", "240"))}


def test_caps_list_what_the_sensor_has():
    with camera():
        source = play(caps="identity")
        source.pull()
        assert get_caps(source).is_subset(Gst.Caps.from_string(
            "video/x-bayer,format=rggb14le,width=640,height=480,framerate=30/1"))
        caps = source.element.get_static_pad("src").query_caps(None)
        assert list_modes(caps) == MODES, caps.to_string()
        # With the least blanking, a frame of 240 rows takes 13.6 ms.
        for rate, possible in (73, True), (74, False):
            assert caps.can_intersect(
                Gst.Caps.from_string(f"{BAYER_10},framerate={rate}/1")) == possible
        source.stop()
        play(caps="video/x-bayer,format=bggr").expect_error("SETTINGS", "caps:", "rggb14le")


def test_rate_sets_the_blanking():
    with camera():
        source = play(caps=BAYER_10 + ",framerate=10/1")
        assert source.pull().duration == Gst.SECOND // 10
        assert get_control("vertical_blanking") == 2000 - HEIGHT


def test_latency_follows_a_camera_that_lists_no_rates():
    with camera("dcmi"):
        source = play("controls=vertical_blanking=1760")
        assert source.pull().duration == Gst.SECOND // 10
        assert "framerate=(fraction)0/1" in get_caps(source).to_string()
        query = Gst.Query.new_latency()
        assert source.element.query(query) and query.parse_latency()[1] == Gst.SECOND // 10


def test_exposure_and_meta():
    with camera():
        source = play("exposure=5010", BAYER_10 + ",framerate=25/1")
        buffer = pull_copy(source)
        assert get_meta(buffer) == {"sequence": buffer.offset, "settling": False, "exposure": 5000}
        assert (get_white(buffer), source.element.props.exposure) == (256, 5000)

        def has_arrived(buffer):
            meta = get_meta(buffer)
            return meta["exposure"] == 15000 and not meta["settling"]

        source.element.props.exposure = 15000
        assert get_white(pull_until(source, has_arrived)) == 768
        source.element.props.exposure = 50000
        wait_for(source.warnings)
        assert "50 to 39800 us" in source.warnings()[0], source.warnings()
        assert get_control("exposure") == 796


def test_exposure_of_a_usb_camera():
    with camera(sensor_options=["absolute=1"]):
        source = play("exposure=2500")
        assert get_white(source.pull()) == 128
        assert (get_control("exposure_time_absolute"), get_control("auto_exposure")) == (25, 1)
        source.element.props.exposure = 0
        pull_until(source, lambda buffer: "exposure" not in get_meta(buffer))
        assert (get_control("exposure_time_absolute"), get_control("auto_exposure")) == (100, 3)


def settle(source, light):
    """The level of the lit pixels, once auto-exposure has come to rest."""
    levels = []

    def is_at_rest(buffer):
        levels.append(None if get_meta(buffer)["settling"] else get_white(buffer))
        return len(levels) > 10 and None not in levels[-10:] and len(set(levels[-10:])) == 1

    set_option("light", light)
    pull_until(source, is_at_rest)
    return levels[-1]


def test_auto_exposure():
    """Half of the pixels are lit, so those end at twice the target. A frame allows 14.1 ms."""
    with camera():
        source = play("controls=analogue_gain=200 auto-exposure=true", BAYER_10 + ",framerate=70/1")
        for light, needs_gain in (100, False), (40, True), (9, True), (1000, False):
            level = settle(source, light)
            assert abs(level / 512 - 1) < 0.06, (light, level)
            assert (get_control("analogue_gain") > 0) == needs_gain, light
            assert not needs_gain or get_control("exposure") > 250, light
        assert (settle(source, 0), get_control("analogue_gain")) == (0, 232)
        assert "gain" not in get_meta(source.pull())
        source.element.props.auto_exposure_target = 0.1
        assert abs(settle(source, 100) / 205 - 1) < 0.06
        source.element.props.auto_exposure = False
        pull_until(source, lambda buffer: get_white(buffer) == 1023)
        assert (get_control("analogue_gain"), get_control("exposure")) == (200, 200)


def test_controls_of_the_sensor():
    with camera():
        source = play("controls=exposure=100,analogue_gain=128")
        buffer = pull_copy(source)
        assert (get_white(buffer), get_meta(buffer)["exposure"]) == (512, 5000)
        source.element.props.controls = "Analogue Gain=64,sharpness=1,pixel_rate=1"
        pull_until(source, lambda buffer: get_white(buffer) == 341)
        warning, = source.warnings()
        assert "sharpness is no control" in warning and "pixel_rate can be read" in warning, warning
        source.stop()
        play("controls=gain").expect_error("SETTINGS", "controls:", "name=value")


def test_flip_changes_the_order():
    with camera():
        source = play("controls=vertical_flip=1", f"{FILTERS} ! video/x-raw,format=RGB,{SIZE}")
        check_colours(source)
        source = play("controls=vertical_flip=1", f"video/x-bayer,{SIZE}")
        source.pull()
        assert "gbrg14le" in get_caps(source).to_string()
        source.element.props.controls = "vertical_flip=0"
        wait_for(source.warnings)
        assert "opened again" in source.warnings()[0] and get_control("vertical_flip") == 1


def test_controls_of_the_video_node(vivid):
    source = play('exposure=100 controls="test_pattern=100% White,show_square=false,hue=999"',
                  f"video/x-raw,format=GRAY8,{SIZE}")
    assert len(set(get_bytes(source.pull()))) == 1
    assert "100% White" in vivid.ctl("-C", "test_pattern")
    warnings = " ".join(source.warnings())
    assert "hue goes from -128 to 128" in warnings and "no exposure control" in warnings, warnings


def test_losses(vivid):
    check_loss_is_reported(play("controls=percentage_of_dropped_buffers=50", VIVID_8, ""), 20)


def test_losses_that_the_receiver_hides():
    with camera("dcmi", "lose_every=4"):
        source = play(caps=BAYER_10 + ",framerate=20/1", sink="")
        offsets = [source.pull().offset for _ in range(7)]
        assert offsets == [0, 1, 2, 4, 5, 6, 8], offsets


def test_timeout():
    with camera():
        source = play()
        source.pull()
        source.element.props.timeout = 300
        set_option("lose_every", 1)
        source.expect_error("READ", "timeout:", "300 ms")


def test_reconnect(vivid):
    source = play("reconnect=true controls=brightness=99", VIVID_8)
    kept = source.pull()
    vivid.set("brightness=128")
    disconnect(vivid)
    wait_for(source.warnings)
    assert "Reconnecting" in source.warnings()[0]
    frames = [source.pull() for _ in range(4)]
    assert frames[-1].offset > kept.offset and get_bytes(frames[-1]) == get_bytes(kept)
    source.element.props.reconnect = False
    disconnect(vivid)
    source.expect_error("READ", "device:", "gone away")


def test_refusals():
    play().expect_error("NOT_FOUND", "device:", "/dev/video0")
    play("device=/dev/null").expect_error("SETTINGS", "device:", "not a V4L2 device")
    with camera():
        first = play()
        first.pull()
        play("controls=analogue_gain=9").expect_error("BUSY", "device:", "another program")
        check_mosaic(first, 10, 512)
        os.chmod("/dev/video0", 0o666)
        with unprivileged():
            play().expect_error("NOT_AUTHORIZED", "device:", "/dev/media")


def test_provider_follows_the_cameras(i2c):
    provider = Gst.DeviceProviderFactory.get_by_name("rawv4l2deviceprovider")
    with traced("smbus") as record:
        assert provider.start() and not provider.get_devices()
        try:
            with camera():
                graph = run("media-ctl", "-p")
                wait_for(provider.get_devices)
                device, = provider.get_devices()
                assert device.get_display_name() == "mock-sensor (raw)"
                assert list_modes(device.get_caps()) == MODES
                assert device.create_element(None).props.device == "/dev/video0"
                assert run("media-ctl", "-p") == graph
            wait_for(lambda: not provider.get_devices())
        finally:
            provider.stop()
        assert "smbus_" not in record()
    with receiver("sun6i"):
        assert not provider.get_devices()


def test_device_monitor_and_default_device():
    with loaded("vivid", "n_devs=1", "node_types=0x1", "vid_cap_nr=3"):
        listing = run("gst-device-monitor-1.0", "Video/Source")
        assert all(text in listing for text in
                   ("vivid (raw)", "grbg12le", "rawv4l2src device=/dev/video3")), listing
        run("gst-launch-1.0", *"rawv4l2src num-buffers=2 ! video/x-bayer,format=grbg,width=320"
            " ! filesink location=/tmp/frames".split())
        assert Path("/tmp/frames").stat().st_size == 2 * 320 * 180
