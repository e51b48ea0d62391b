/* Starts the library, and implements drivers/port.h from struct gauley_host. */
#include "drivers/driver.h"
#include "drivers/pci/host_bridge.h"
#include "kernel/font/font.h"
#include "kernel/pixel/tier.h"
#include "porting/library/library.h"

extern const struct initcall initcall_start[], initcall_end[];

struct gauley_host host;

static struct fbdev *fbdevs[FB_DEV_LIMIT];

void port_write_log(const char *line)
{
	if (host.log)
		host.log(line);
}

/* The library is built without the SIMD tiers. */
void port_claim_vectors(void)
{
}

#ifdef __arm__
/* libgcc calls this on a division by zero. */
int raise(int signal);

int raise(int signal)
{
	__builtin_trap();
}
#endif

uint64_t port_dma_address(const void *memory)
{
	return host.heap_address + (uint64_t)((const char *)memory - (const char *)host.heap);
}

uint64_t port_page_address(const void *memory)
{
	return port_dma_address(memory);
}

bool port_is_ram(void __phys *address)
{
	return phys_address(address) - host.heap_address < host.heap_bytes;
}

void __iomem *port_map_registers(uint64_t address, size_t bytes)
{
	if (host.map_device)
		return (void __force __iomem *)host.map_device(address, bytes);
	return address <= UINTPTR_MAX ? (void __force __iomem *)(uintptr_t)address : NULL;
}

void port_unmap_registers(void __iomem *registers)
{
	if (registers && host.unmap_device)
		host.unmap_device((void __force *)registers);
}

void *port_map_buffer(void __phys *base, size_t bytes)
{
	if (port_is_ram(base))
		return (char *)host.heap + (phys_address(base) - host.heap_address);
	return (void __force *)port_map_registers(phys_address(base), bytes);
}

void port_unmap_buffer(void *memory)
{
	if ((uintptr_t)memory - (uintptr_t)host.heap >= host.heap_bytes)
		port_unmap_registers((void __force __iomem *)memory);
}

uint64_t port_fw_cfg_address(void)
{
	return host.fw_cfg_address;
}

/* QEMU fills the slots from the last one down, so this keeps the order of its command line. */
bool port_virtio_mmio_slot(unsigned int index, struct virtio_mmio_slot *slot)
{
	if (index >= host.virtio_mmio.count)
		return false;
	*slot = (struct virtio_mmio_slot){ .address = host.virtio_mmio.address +
						      (host.virtio_mmio.count - 1 - index) *
							      host.virtio_mmio.step_bytes };
	return true;
}

const struct boot_framebuffer *port_firmware_framebuffer(void)
{
	static struct boot_framebuffer given;

	given = (struct boot_framebuffer){
		.address = host.framebuffer.address,
		.width = host.framebuffer.width,
		.height = host.framebuffer.height,
		.pitch_bytes = host.framebuffer.pitch_bytes,
		.bits_per_pixel = host.framebuffer.bits_per_pixel,
		.red = { host.framebuffer.red.offset, host.framebuffer.red.length },
		.green = { host.framebuffer.green.offset, host.framebuffer.green.length },
		.blue = { host.framebuffer.blue.offset, host.framebuffer.blue.length },
	};
	return &given;
}

bool firmware_fb_is_kept(void)
{
	return host.framebuffer.keep;
}

const uint8_t *port_text_glyph(uint8_t character, unsigned int height)
{
	return font_vga_glyph(character, height);
}

static void set_up_pci(void)
{
	static struct pci_host_bridge bridge;

	bridge.ecam_address = host.pci.ecam_address;
	bridge.ecam_bytes = host.pci.ecam_bytes;
	if (host.pci.ports_address)
		bridge.ports = (struct pci_window){ 0, host.pci.ports_address, PCI_PORT_COUNT };
	bridge.memory = (struct pci_window){ host.pci.memory_address, host.pci.memory_address,
					     host.pci.memory_bytes };
	pci_use_ecam(&bridge);
	if (host.pci.memory_bytes)
		pci_assign_resources(&bridge);
}

static void probe_devices(void)
{
	for (long stage = INIT_SUBSYSTEM; stage <= INIT_FALLBACK; stage++)
		for (const struct initcall *call = initcall_start; call != initcall_end; call++)
			if (call->stage == stage)
				call->function();
}

static bool add_display(unsigned int number)
{
	struct display *display = display_of(fb_get(number));

	fbdevs[number] = display ? port_alloc(sizeof(struct fbdev)) : NULL;
	if (fbdevs[number])
		fbdevs[number]->display = display;
	else if (fb_get(number))
		port_log("fb%u: the heap is too small", number);
	return fbdevs[number];
}

struct fbdev *library_fbdev(uint64_t number)
{
	return number < FB_DEV_LIMIT ? fbdevs[number] : NULL;
}

int gauley_start(const struct gauley_host *given)
{
	int count = 0;

	if (host.heap)
		return -EBUSY;
	if (!given->heap || !given->now_ns || !given->lock != !given->unlock ||
	    (given->map_page && !(given->clean_page && given->flush_tlbs)))
		return -EINVAL;
	host = *given;
	if (!host.heap_address)
		host.heap_address = (uintptr_t)host.heap;
	library_enter();
	port_heap_init(host.heap, host.heap_bytes);
	pixel_select_tier(PIXEL_TIER_WORDS);
	fb_prefer_mode(host.video);
	set_up_pci();
	probe_devices();
	fb_log_unused_preferences();
	while (count < FB_DEV_LIMIT && add_display(count))
		count++;
	library_leave();
	return count;
}

void gauley_poll(void)
{
	library_enter();
	console_poll();
	port_run_timers();
	library_leave();
}
