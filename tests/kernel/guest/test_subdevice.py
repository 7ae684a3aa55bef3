"""The sources behind an SoC's receiver, with hwlib/linux/imager-sensor.c as its sensor."""
import array
import os
import re
from pathlib import Path

from devices import loaded, run, unprivileged
from pipeline import LOW_12, Gst, Source, get_bytes
from receiver import receiver, set_option

GREY_8 = "video/x-raw,format=GRAY8"
GREY_10 = "video/x-raw,format=GRAY16_LE,bpp=10"


def get_fourcc():
    return re.search(r"'(.{4})'", run("v4l2-ctl", "--get-fmt-video"))[1]


def check_picture(source, width=648, height=488, bits=12, bus_bits=None):
    """The last two rows have to be the top bits of what modules/mock-picture.h draws."""
    samples = array.array("H" if bits > 8 else "B", get_bytes(source.pull()))
    source.stop()
    bus_bits = bus_bits or bits
    assert len(samples) == width * height, len(samples)
    assert list(samples[-2 * width:]) == [(5 * x + 3 * y) % 2**bus_bits >> bus_bits - bits
                                          for y in (0, 1) for x in range(width)]


def check_each_start_sets_the_format():
    check_picture(Source())
    check_picture(Source("optical-black=true"), 664, 504)
    check_picture(Source(caps=GREY_8 + ",width=320,height=240"), 320, 240, 8)


def test_video_node_comes_and_goes_with_the_sensor():
    with loaded("mock-receiver"):
        assert not os.path.exists("/dev/video0")
        with loaded("imager-sensor"):
            assert os.path.exists("/dev/video0")
            Path("/sys/bus/platform/drivers/imager-sensor/unbind").write_text("imager-sensor")
            assert not os.path.exists("/dev/video0")


def test_codes_and_sizes():
    with receiver("sun6i"):
        node = run("media-ctl", "-e", "imager-sensor").strip()
        codes = re.findall(r"MEDIA_BUS_FMT_(\w+)",
                           run("v4l2-ctl", "-d", node, "--list-subdev-mbus-codes", "0"))
        assert sorted(codes) == sorted(f"{color}{bits}_1X{bits}" for bits in (8, 10, 12)
                                       for color in ("Y", "SRGGB", "SGRBG", "SGBRG", "SBGGR"))
        run("media-ctl", "-V", '"imager-sensor":0 [fmt:Y10_1X10/20001x3]')
        assert "Y10_1X10/20001x3" in run("media-ctl", "--get-v4l2", '"imager-sensor":0')


def test_dcmi_is_set_through_its_video_node(i2c):
    with receiver("dcmi", "mclk=1"):
        assert not list(Path("/dev").glob("v4l-subdev*"))
        check_each_start_sets_the_format()
        check_picture(Source(caps="video/x-bayer,format=grbg12le", element="lm9627src"))
        assert get_fourcc() == "BA12"


def test_twelve_wires_carry_eight_bits_at_their_top(i2c):
    with receiver("dcmi", "bus_width=12"):
        check_picture(Source(caps=GREY_8), bits=8, bus_bits=12)


def test_eight_wires_refuse_twelve_bits(i2c):
    with receiver("dcmi", "bus_width=8"):
        Source().expect_error("SETTINGS", "device:", "12 bits", "lower depth")


def test_isi_widens_ten_bits(i2c):
    with receiver("isi"):
        check_picture(Source(caps=GREY_10), bits=10)
        assert get_fourcc() == "Y16 "


def test_sun6i_takes_mono_as_bayer(i2c):
    with receiver("sun6i"):
        check_each_start_sets_the_format()
        assert get_fourcc() in ("BA81", "GBRG", "GRBG", "RGGB")


def test_dcmipp_has_two_bridges(i2c):
    with receiver("dcmipp"):
        check_each_start_sets_the_format()
        assert get_fourcc() == "GREY"


def test_einval_leads_to_the_next_format(i2c):
    with receiver("dcmipp", "refuse_grey=1"):
        check_picture(Source())
        assert get_fourcc() in ("BG12", "GB12", "BA12", "RG12")


def test_links_are_switched(i2c):
    with receiver("mipi"):
        check_picture(Source())
        run("media-ctl", "-r")
        check_picture(Source())


def test_refusal_names_the_pad(i2c):
    with receiver("sun6i", "bus_width=8"):
        Source().expect_error("SETTINGS", "device: the media graph", "648x488", "'imager-sensor'")


def test_second_program_leaves_the_graph_alone(i2c):
    with receiver("dcmipp"):
        first = Source()
        first.pull()
        Source("optical-black=true").expect_error("BUSY", "device:", "another program")
        assert "664x504" not in run("media-ctl", "-p")
        check_picture(first)


def test_graph_out_of_reach(i2c):
    """That is an error only if the graph has to change."""
    with receiver("sun6i"):
        check_picture(Source())
        for node in i2c.path, "/dev/video0":
            os.chmod(node, 0o666)
        with unprivileged():
            check_picture(Source())
            Source("optical-black=true").expect_error("NOT_AUTHORIZED", "device:", "/dev/media")


def check_numbers(source, n_frames):
    """The offsets follow the true numbers, which are in the frames. Returns how many were lost."""
    frames = [(buffer.offset, buffer.extract_dup(0, 1)[0],
               buffer.has_flags(Gst.BufferFlags.DISCONT))
              for buffer in (source.pull() for _ in range(n_frames))]
    for (offset, number, _), (next_offset, next_number, discont) in zip(frames, frames[1:]):
        step = (next_number - number) % 256
        assert (next_offset - offset, discont) == (step, step > 1), frames
    return frames[-1][0] - frames[0][0] - (n_frames - 1)


def test_losses_are_counted_from_times(i2c):
    with receiver("dcmi", "lose_every=5", "jitter_us=4000"):
        source = Source(caps=LOW_12 + ",framerate=30/1")
        lost = check_numbers(source, 24)
        assert 5 <= lost <= source.posted(Gst.MessageType.QOS)[-1].parse_qos_stats().dropped


def test_a_slower_stream_has_no_losses(i2c):
    with receiver("dcmi", "period_us=133333"):
        source = Source(caps=LOW_12 + ",framerate=30/1")
        assert check_numbers(source, 5) == 0
        set_option("period_us", 200000)
        assert check_numbers(source, 3) == 0


def test_pauses_of_a_slave_are_no_losses(i2c):
    with receiver("dcmi", "lose_every=4"):
        source = Source("slave-mode=true", LOW_12 + ",framerate=30/1")
        offsets = [source.pull().offset for _ in range(8)]
        assert offsets == list(range(offsets[0], offsets[0] + 8)), offsets
