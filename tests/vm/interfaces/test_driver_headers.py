"""What a driver may use: all that the manual lists, and all that the first release's headers gave.

test_manual.py builds and boots the manual's own driver.
"""

import re

import pytest

import host
from harness import BUILD, ROOT

# For each header of the first release, what a driver got from it alone. A line is a function or a
# variable as it was declared then, or names of macros, or a type with the fields that are kept.
RELEASED = {
    "kernel/lib/base.h": """
        KIB MIB GIB PAGE_BYTES NS_PER_US NS_PER_MS NS_PER_S NEVER MIN MAX CLAMP DIV_ROUND_UP
        ROUND_UP ROUND_DOWN BIT ARRAY_SIZE container_of add_overflows mul_overflows PRINTF_LIKE
        __packed __phys __iomem __force
        bool range_fits(uint64_t, uint64_t, uint64_t)
        void *phys_pointer(uintptr_t)
        uintptr_t phys_address(const void *)""",
    "kernel/lib/errno.h": "EIO EINVAL ENOMEM ENODEV ENXIO ENODATA EBUSY EOPNOTSUPP ETIMEDOUT",
    "kernel/lib/init.h": "INITCALL TABLE_ENTRY INIT_BUS INIT_PLATFORM INIT_FALLBACK INIT_LATE",
    "kernel/lib/string.h": """
        void *memcpy(void *, const void *, size_t)
        void *memmove(void *, const void *, size_t)
        void *memset(void *, int, size_t)
        int memcmp(const void *, const void *, size_t)
        size_t strlen(const char *)
        int strcmp(const char *, const char *)
        int snprintf(char *, size_t, const char *, ...)""",
    "kernel/lib/cmdline.h": """
        const char *cmdline_value(const char *)
        bool cmdline_has(const char *, const char *)""",
    "kernel/arch/io.h": "barrier memory_fence" + "".join(f"""
        uint{bits}_t io_read{bits}(uint16_t)
        void io_write{bits}(uint16_t, uint{bits}_t)
        uint{bits}_t mmio_read{bits}(const void *)
        void mmio_write{bits}(void *, uint{bits}_t)""" for bits in (8, 16, 32)),
    "kernel/arch/irq.h": """
        struct msi_message: address data
        int irq_attach_line(unsigned, irq_handler *, void *)
        int irq_attach_msi(irq_handler *, void *, struct msi_message *)
        void irq_detach(void *)""",
    "kernel/mm/heap.h": """
        void *kmalloc(size_t)
        void kfree(void *)""",
    "kernel/mm/page.h": """
        void *phys_to_virt(uintptr_t)
        uintptr_t virt_to_phys(const void *)
        void *page_alloc(void)
        void page_free(void *)
        void *contiguous_alloc(size_t)
        void contiguous_free(void *, size_t)
        size_t memory_free_bytes(void)""",
    "kernel/mm/vmap.h": """
        void *vmap_registers(uintptr_t, size_t)
        void *vmap_memory(uintptr_t, size_t)
        void *vmap_alloc(size_t)
        void vmap_free(void *)
        void vmap_free_registers(void *)""",
    "kernel/fb/fb_dev.h": """
        FB_MODE_LIMIT FB_LAYER_LIMIT FB_SIZE_LIMIT FB_EDID_LIMIT FB_PALETTE_SIZE FB_LISTED_MODES EIO
        struct fb_size: width height
        struct fb_rect: x y width height
        struct fb_pan: x y pitch_bytes
        struct fb_packed_mode: buffer_size layer_count reserved layer
        struct fb_mode_range: preferred least most buffer_limit_bytes width_step formats \
            format_count
        struct fb_dev: name ops shows_stores loads_zeroed room_bytes inexact_formats
        struct fb_dev_ops: get_mode_info put_mode_info set_mode get_mode load_buffer unload_buffer \
            flush_buffer flush_rect pan set_palette blank wait_vsync describe_custom set_custom \
            read_edid preferred_size
        int fb_dev_register(struct fb_dev *)
        int fb_dev_unregister(struct fb_dev *)
        void fb_dev_resized(struct fb_dev *)
        unsigned fb_format_bits(uint32_t)
        struct fb_packed_mode fb_packed_mode(uint32_t, struct fb_size, size_t)
        struct fb_mode_info *fb_packed_mode_info(struct fb_packed_mode *)
        size_t fb_list_modes(const struct fb_mode_range *, struct fb_packed_mode *)""",
    "kernel/fb/port.h": """
        PORT_REGION_MAX_BYTES EIO
        void *memset(void *, int, size_t)
        void *port_alloc(size_t)
        void port_free(void *)
        void *port_map_buffer(void *, size_t)
        void port_unmap_buffer(void *)
        struct port_lock *port_lock_create(void)
        void port_lock_destroy(struct port_lock *)
        void port_lock(struct port_lock *)
        void port_unlock(struct port_lock *)
        uint64_t port_now_ns(void)
        int port_sleep_until(uint64_t)
        void port_timer_set(struct port_timer *, uint64_t)
        void port_log(const char *, ...)""",
    "kernel/fb/edid.h": """
        EDID_BLOCK_BYTES
        struct edid_info: horizontal vertical pixel_clock_khz width_mm height_mm
        size_t edid_length(const uint8_t *, size_t)
        bool edid_parse(const uint8_t *, size_t, struct edid_info *)""",
    "kernel/pixel/format.h": "const uint32_t pixel_default_palette[256]",
    "kernel/font/font.h": """
        const struct font font_8x8
        const struct font font_8x16
        const uint16_t font_cp437[256]
        const uint8_t *font_glyph(const struct font *, uint32_t)""",
    "boot/boot_info.h": """
        struct boot_framebuffer: address width height pitch_bytes bits_per_pixel red green blue
        struct boot_info boot_info""",
    "drivers/fb/firmware.h": """
        bool firmware_fb_is_kept(void)
        void firmware_fb_replace(void)""",
    "drivers/fb/preferred.h": """
        FB_FALLBACK_SIZE
        struct fb_size fb_size_from_edid(struct fb_dev *, struct fb_size)""",
    "drivers/fw_cfg/fw_cfg.h": """
        int fw_cfg_find(const char *)
        int fw_cfg_write(uint16_t, const void *, size_t)""",
    "drivers/pci/pci.h": """
        PCI_DRIVER PCI_ENABLE_MEMORY PCI_ENABLE_DMA PCI_CLASS_DISPLAY PCI_CAPABILITY_VENDOR INITCALL
        struct pci_device: bus slot function class subclass vendor_id device_id name
        struct pci_driver: name vendor_id device_id probe
        bool pci_is_vga(const struct pci_device *)
        bool pci_has_vga(void)
        uint32_t pci_read32(const struct pci_device *, uint8_t)
        uint16_t pci_read16(const struct pci_device *, uint8_t)
        uint8_t pci_read8(const struct pci_device *, uint8_t)
        void pci_write16(const struct pci_device *, uint8_t, uint16_t)
        void pci_enable(const struct pci_device *, uint16_t)
        uint64_t pci_bar_address(const struct pci_device *, unsigned)
        bool pci_decodes(const struct pci_device *, uint64_t)
        void *pci_map(const struct pci_device *, unsigned, uint32_t, size_t)
        uint8_t pci_find_capability(const struct pci_device *, uint8_t, uint8_t)
        int pci_attach_msix(const struct pci_device *, irq_handler *const *, unsigned, void *)
        int pci_attach_intx(const struct pci_device *, irq_handler *, void *)
        void irq_detach(void *)""",
    "drivers/virtio/virtio.h": """
        VIRTIO_VENDOR_ID VIRTIO_DEVICE_ID PCI_DRIVER
        struct virtio_device: features config_bytes config_changed config
        struct virtio_buffer: memory bytes device_writes
        int virtio_open(struct virtio_device *, const struct pci_device *)
        int virtio_add_queue(struct virtio_device *, struct virtio_queue *, uint16_t, uint16_t)
        void virtio_start(struct virtio_device *)
        void virtio_close(struct virtio_device *)
        int virtio_queue_add(struct virtio_queue *, const struct virtio_buffer *, size_t)
        void virtio_queue_notify(struct virtio_queue *)
        int virtio_queue_take(struct virtio_queue *, uint32_t *, uint64_t)
        void mutex_lock(struct mutex *)
        void mutex_unlock(struct mutex *)""",
}


def use_of(line):
    """Return C code that compiles only if the declaration on this line is still valid."""
    kind, colon, fields = line.partition(":")
    if colon:
        # Check their order too, for positional initialisers.
        offsets = [f"__builtin_offsetof({kind}, {field})" for field in fields.split()]
        return "".join(f'_Static_assert({a} < {b}, "");\n' for a, b in zip(offsets, offsets[1:]))
    if re.fullmatch(r"(\s*([A-Z_]\w*|barrier|memory_fence|container_of|\w+_overflows))+", line):
        return "".join(f"#ifndef {name}\n#error {name}\n#endif\n" for name in line.split())
    name = re.search(r"(\w+)([(\[]|$)", line)
    return f"{line[:name.start()]}(*use_{name[1]}){line[name.end(1):]} = &{name[1]};\n"


def symbols(*options):
    return set(host.check("nm", "--format=just-symbols", *options).split())


@pytest.fixture(scope="module")
def defined():
    return symbols("--defined-only", "--extern-only", *(BUILD / "kernel").rglob("*.o"))


def assert_builds(folder, defined, header, source):
    host.check("gcc", "-std=gnu11", "-ffreestanding", "-fno-pic", "-Werror", f"-I{ROOT}", "-xc",
               "-c", "-", "-o", folder / "driver.o",
               stdin=f'#include "{header}"\n{source}'.encode())
    assert symbols("--undefined-only", folder / "driver.o") <= defined


@pytest.mark.parametrize("header", RELEASED)
def test_a_released_header_gives_what_it_did(tmp_path, defined, header):
    lines = RELEASED[header].strip().splitlines()
    assert_builds(tmp_path, defined, header, "".join(use_of(line.strip()) for line in lines))


def test_the_one_header_gives_all_that_the_manual_lists(tmp_path, defined):
    table = (ROOT / "docs/writing-a-driver.md").read_text().partition("\n## The header")[2]
    cells = re.findall(r"(?m)^\|.*?\|(.*?)\|", table.partition("\n## ")[0])
    names = re.findall(r"`(.*?)`", "".join(cells))
    assert {"io_read32", "pci_bar_port", "port_alloc_dma", "device_deadline"} <= set(names)
    assert_builds(tmp_path, defined, "drivers/driver.h", "".join(
        f"{name} use_{number};\n" if name.startswith("struct ") else
        f"#ifndef {name}\nconst void *use_{number} = &{name};\n#endif\n"
        for number, name in enumerate(names)))
