"""The kernel's 32-bit structures and system call numbers equal those in Linux's ARM headers."""

import re

import pytest

import host
from harness import ROOT
from target import TOOL_PREFIX

pytestmark = pytest.mark.arch("armhf")

# Where `struct compat_NAME` is not Linux's `struct NAME`, this gives the type.
LINUX_TYPES = {
    "siginfo": "siginfo_t", "sigaltstack": "stack_t", "timespec": "struct __kernel_old_timespec",
    "timespec64": "struct __kernel_timespec", "timeval": "struct __kernel_old_timeval",
    "elf32_hdr": "Elf32_Ehdr", "elf32_phdr": "Elf32_Phdr"}
# These need the C library's headers, which conflict with several of Linux's.
LIBC_STRUCTURES = ("ifconf", "msghdr", "cmsghdr", "elf_prstatus", "elf_prpsinfo", "input_event")
# No header has the kernel's form of these. The guest's programs check them through the C library.
IN_NO_HEADER = ("sigaction", "signal_mask_argument")
# The kernel needs only the start of this one.
PREFIXES = ("sigevent",)
# Only the low half of this 64-bit field counts.
HALF_FIELDS = (("timespec64", "tv_nsec"),)
LINUX_HEADERS = """linux/time_types.h linux/time.h linux/resource.h linux/signal.h asm/stat.h
    asm/statfs.h linux/fcntl.h linux/uio.h linux/futex.h linux/sysinfo.h linux/elf.h linux/fb.h
    uapi/aicfb.h""".split()
LIBC_HEADERS = ["sys/socket.h", "net/if.h", "sys/procfs.h", "linux/input.h"]

SOURCE = re.sub(r"(?s)/\*.*?\*/", "", "".join(
    path.read_text() for path in sorted((ROOT / "kernel").rglob("*.[ch]"))))
DEFINITIONS = {match[1]: match for match in re.finditer(
    r"(?ms)^struct compat_(?!field|layout)(\w+) \{(.*?)^\}[^;]*;", SOURCE)}


def fields_of(name):
    fields = re.findall(r"(\w+)(?:\[\w+\])?[,;]", DEFINITIONS[name][2])
    return [field for field in fields if "padding" not in field]


def compile_for_arm(headers, *lines):
    source = "\n".join([*(f"#include <{header}>" for header in headers), *lines])
    host.check(f"{TOOL_PREFIX}gcc", "-U_TIME_BITS", "-U_FILE_OFFSET_BITS", f"-I{ROOT}",
               "-fsyntax-only", "-xc", "-", stdin=source.encode())


def equal(ours, theirs):
    return f'_Static_assert({ours} == {theirs}, "{ours}");'


@pytest.mark.parametrize("name", [name for name in DEFINITIONS if name not in IN_NO_HEADER])
def test_a_structure_has_linuxs_layout(name):
    ours, theirs = f"struct our_compat_{name}", LINUX_TYPES.get(name, f"struct {name}")
    used = [other for other in DEFINITIONS if f"struct compat_{other} " in DEFINITIONS[name][2]]
    checks = [] if name in PREFIXES else [equal(f"sizeof({ours})", f"sizeof({theirs})")]
    for field in fields_of(name):
        # Linux defines some names, such as si_pid, as macros. So ours get a prefix.
        checks.append(equal(f"offsetof({ours}, our_{field})", f"offsetof({theirs}, {field})"))
        if (name, field) not in HALF_FIELDS:
            checks.append(equal(f"sizeof((({ours} *)0)->our_{field})",
                                f"sizeof((({theirs} *)0)->{field})"))
    own_names = "|".join([f"compat_{name}", *fields_of(name)])
    definition = re.sub(rf"\b({own_names})\b", r"our_\1", DEFINITIONS[name][0])
    compile_for_arm(LIBC_HEADERS if name in LIBC_STRUCTURES else LINUX_HEADERS,
                    "#include <stddef.h>", "#include <stdint.h>",
                    "#define __packed __attribute__((packed))",
                    *(DEFINITIONS[other][0] for other in used), definition, *checks)


def test_each_table_lists_every_field_of_its_structure():
    macros = dict(re.findall(r"#define (FIELDS_OF_\w+)((?:.*\\\n)*.*)", SOURCE))
    tables = {name: text for name, text in re.findall(
        r"(?ms)^COMPAT_LAYOUT\(\w+,\s+\w+,\s+compat_(\w+),(.*?)\)$", SOURCE)[::-1]}
    assert len(tables) >= 20
    for name, text in tables.items():
        listed = re.findall(r"\w+", re.sub(r"FIELDS_OF_\w+", lambda match: macros[match[0]], text))
        assert set(fields_of(name)) <= set(listed), name


# Linux's name for a system call, where the kernel's function has another.
ALIASES = {"sigreturn": "rt_sigreturn", "_newselect": "select", "ugetrlimit": "getrlimit",
           "mmap2": "mmap", "send": "sendto", "recv": "recvfrom", "fstatat64": "newfstatat",
           "arm_fadvise64_64": "fadvise64", "arm_sync_file_range": "sync_file_range2"}
FIRST_TIME64, FIRST_SHARED = 403, 424
WIDE = """_llseek stat64 lstat64 fstat64 fstatat64 fcntl64 sendfile64 statfs64 fstatfs64
    prlimit64""".split()


def test_system_calls_have_linuxs_numbers():
    macros = host.check(f"{TOOL_PREFIX}gcc", "-E", "-dM", "-xc", "-",
                        stdin=b"#include <asm/unistd.h>")
    linux = {int(number): name for name, number in
             re.findall(r"#define __NR_(\w+) \(__NR_SYSCALL_BASE \+ (\d+)\)", macros)
             if int(number) < FIRST_SHARED}
    table = (ROOT / "kernel/arch/arm64/compat/syscalls.S").read_text().partition("end_syscalls")[0]
    ours = {number: (name, bool(wide)) for wide, first, names in
            re.findall(r'(?m)^\t(wide_)?syscalls(?:_taking "\S+",)? (\d+), (.*)', table)
            for number, name in enumerate(names.split(", "), int(first))}
    assert ours.keys() == linux.keys()
    for number, name in linux.items():
        for_16_bit_ids = f"{name}32" in linux.values()
        accepted = [f"{name}16"] if for_16_bit_ids else [
            ALIASES.get(name, name), re.sub(r"(_time64|64|32)$", "", name)]
        assert ours[number][0] in accepted
        assert ours[number][1] == (name in WIDE or number >= FIRST_TIME64), name
