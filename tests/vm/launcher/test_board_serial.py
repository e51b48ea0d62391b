"""A board's serial ports: --serial and ui.serial."""

import random
import struct

import pytest

import gauley
from acting import PANEL, colour_of, on_both_clocks
from gauley.screen.golden import Golden
from launching import assert_one_line, compile_program, gauley as command, start
from target import TEST_PROGRAMS, with_armhf

pytestmark = pytest.mark.usefixtures("folder")

PORT = "/dev/ttymxc1"
RAW = f"exec 3<>{PORT}; stty raw -echo <&3"


def shell(script, **options):
    return start("sh", "-c", script, serial=PORT, **options)


@with_armhf
def test_each_port_answers_as_a_uart_does():
    paths = [PORT, "/dev/ttyS0", "/dev/serial/by-id/usb-FTDI", "/tmp/port"]
    uart = str(TEST_PROGRAMS / "uart")
    with start(serial=paths, add=uart) as ui:
        for path in paths:
            assert ui.run([uart, path]).stderr == b""
        for path in paths:
            assert ui.serial(path).read_until("twice") == b"sent twice"


@on_both_clocks
def test_any_bytes_pass_both_ways(clock):
    data = random.Random(1).randbytes(100_000) + b"the end"
    with shell(f"sleep 0.3; {RAW}; cat <&3 >&3", clock=clock) as ui:
        port = ui.serial(PORT)
        port.write(data)
        assert port.read(5) + port.read_until(b"the end") == data


def test_a_port_survives_being_closed_and_the_clock_runs_only_until_the_message():
    script = (f"stty -F {PORT} -echo; while :; do sleep 600; date +%T >{PORT}; "
              f"read -t 1 answer <{PORT}; echo \"got $answer\" >{PORT}; done")
    with shell(script, clock="virtual") as ui:
        port = ui.serial(PORT)
        for time in (b"00:10:00", b"00:20:00"):
            assert port.read_until() == time + b"\r\n"
            port.write("yes\r")
            assert port.read_until() == b"got yes\r\n"


@on_both_clocks
def test_the_screen_settles_only_after_the_program_has_read(clock, monkeypatch):
    script = f"{RAW}; head -c 16384 /dev/zero >/dev/fb0; while sleep 3; do cat <&3 >/dev/fb0; done"
    monkeypatch.setattr(Golden, "updating", True)
    with shell(script, clock=clock, panel=PANEL) as ui:
        ui.serial(PORT).write(b"\xff" * 4)
        ui.expect("recorded.png")
        assert ui.screenshot().getpixel((0, 0)) == (255, 255, 255)
    assert colour_of("recorded.png") is None


@on_both_clocks
@pytest.mark.parametrize("ending, problem", [
    ("while sleep 1; do :; done", "timed out after 1 s"), ("cat", "would ever write again")])
def test_a_message_that_never_comes_shows_what_did(clock, ending, problem):
    with shell(f"{RAW}; printf 'AT\\377' >&3; {ending}", clock=clock) as ui:
        port = ui.serial(PORT)
        assert port.read_until("A") == b"A"
        with pytest.raises(gauley.TimedOut, match=rf"{problem}.* b'OK' from {PORT}.* b'T\\xff'"):
            port.read_until("OK", timeout=1 if "timed" in problem else 30)
        assert port.read(2) == b"T\xff"


def test_a_program_that_fails_or_never_opens_the_port_ends_the_wait():
    with shell("cat", clock="virtual") as ui:
        with pytest.raises(gauley.CheckFailed, match=f"no process has {PORT} open"):
            ui.serial(PORT).write("lost")
        with pytest.raises(gauley.BadOption, match=f"use {PORT}"):
            ui.serial("/dev/ttymxc2")
    with shell("sleep 5; exit 3", clock="virtual") as ui:
        with pytest.raises(gauley.CheckFailed, match="3"):
            ui.serial(PORT).read_until()
        assert ui.returncode == 3


def test_output_that_nobody_reads_does_not_block_the_program():
    result = command("run", "--serial", PORT, "--", "sh", "-c", f"seq 50000 >{PORT}")
    assert (result.returncode, result.stderr) == (0, b"")


def test_the_report_says_how_to_get_a_port_and_names_nothing_that_was_made():
    result = command("run", "--user", "1000", "--serial", "/dev/new/ttyUSB0", "--", "cat", PORT)
    assert result.stderr.decode().splitlines()[1:] == [
        f"gauley: a program looked in vain for {PORT}",
        f"gauley: --serial {PORT} makes that serial port"]


@pytest.mark.parametrize("paths, status, words", [
    (["ttyS1"], 2, "like /dev/ttymxc1"), (["/sys/tty"], 2, "kernel's own"),
    (["/dev/fb0"], 125, "already has"), ([f"/dev/ttyS{n}" for n in range(17)], 2, "16")])
def test_a_bad_port_gets_one_line(paths, status, words):
    assert_one_line(command("run", *(f"--serial={path}" for path in paths), "--", "true"),
                    status, words)


def with_crc(frame):
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return frame + struct.pack("<H", crc)


@pytest.mark.packages("libmodbus-dev")
def test_libmodbus_reads_a_register():
    compile_program("master", r"""
        #include <modbus/modbus.h>
        #include <stdio.h>
        int main(int argc, char **argv) {
            modbus_t *bus = modbus_new_rtu(argv[1], 19200, 'E', 8, 1);
            uint16_t value;
            if (modbus_set_slave(bus, 7) || modbus_connect(bus) || modbus_flush(bus) < 0 ||
                modbus_rtu_set_serial_mode(bus, MODBUS_RTU_RS485) ||
                modbus_rtu_set_rts(bus, MODBUS_RTU_RTS_UP) ||
                modbus_read_registers(bus, 3, 1, &value) != 1)
                return 1;
            printf("%d", value);
        }""", "-lmodbus")
    with start("./master", PORT, serial=PORT, clock="virtual") as ui:
        ui.serial(PORT).read_until(with_crc(bytes([7, 3, 0, 3, 0, 1])))
        ui.serial(PORT).write(with_crc(bytes([7, 3, 2, 1, 13])))
        assert (ui.finish(), ui.stdout) == (0, b"269")


@pytest.mark.packages("python3-serial")
def test_pyserial_gets_what_was_written_before_it_started():
    program = (f"import serial, serial.rs485; port = serial.Serial({PORT!r}, 250000, exclusive=1); "
               "port.rs485_mode = serial.rs485.RS485Settings(); port.set_low_latency_mode(True); "
               "port.write(port.readline().upper() + b'%d' % port.cts); port.flush()")
    with start("/usr/bin/python3", "-c", program, serial=PORT) as ui:
        ui.serial(PORT).write("ping\n")
        assert ui.serial(PORT).read(6) == b"PING\n1"
