/* Fuzzes the device tree parser. The seed is a small `virt` machine, which must parse correctly. */
#include <arpa/inet.h>

#include "boot/virt/machine.h"
#include "kernel/lib/cmdline.h"
#include "tests/fuzz/fuzz.h"

enum {
	BEGIN_NODE = 1,
	END_NODE,
	PROPERTY,
	END = 9
};

static struct {
	uint32_t header[10], tokens[256];
	char strings[512];
} seed;
static size_t token_count, string_bytes;

static bool describe(const void *tree, size_t bytes)
{
	boot_info = (struct boot_info){ 0 };
	virt = (struct virt_machine){ 0 };
	return virt_describe(tree, bytes);
}

void fuzz_one(const uint8_t *data, size_t bytes)
{
	describe(data, bytes);
	HOST_REQUIRE(boot_info.memory_count <= BOOT_MEMORY_RANGES, "too many ranges");
	for (size_t i = 0; i < boot_info.memory_count; i++) {
		const struct boot_range *range = &boot_info.memory[i];

		HOST_REQUIRE(range->start < range->end &&
				     (range->start | range->end) % PAGE_BYTES == 0,
			     "range %zu is not whole pages", i);
	}
}

static void put(uint32_t cell)
{
	seed.tokens[token_count++] = htonl(cell);
}

static void put_text(const char *text)
{
	memcpy(&seed.tokens[token_count], text, strlen(text) + 1);
	token_count += strlen(text) / sizeof(uint32_t) + 1;
}

static void begin_property(const char *name, size_t bytes)
{
	put(PROPERTY);
	put(bytes);
	put(string_bytes);
	memcpy(seed.strings + string_bytes, name, strlen(name) + 1);
	string_bytes += strlen(name) + 1;
}

static void text(const char *name, const char *value)
{
	begin_property(name, strlen(value) + 1);
	put_text(value);
}

static void put_cells(const char *name, const uint32_t *values, size_t bytes)
{
	begin_property(name, bytes);
	for (size_t i = 0; i < bytes / sizeof(*values); i++)
		put(values[i]);
}

#define CELLS(name, ...) \
	put_cells(name, (uint32_t[]){ __VA_ARGS__ }, sizeof((uint32_t[]){ __VA_ARGS__ }))

static void next_node(const char *name)
{
	put(END_NODE);
	put(BEGIN_NODE);
	put_text(name);
}

static void put_nodes(void)
{
	put(BEGIN_NODE);
	put_text("");
	CELLS("#size-cells", 2);
	put(BEGIN_NODE);
	put_text("chosen");
	text("bootargs", "rdinit=/x");
	CELLS("linux,initrd-start", 0x44000000);
	CELLS("linux,initrd-end", 0, 0x44001234);
	next_node("memory@40000000");
	text("device_type", "memory");
	CELLS("reg", 0, 0x40000000, 1, 0);
	next_node("pl011@9000000");
	text("compatible", "arm,pl011");
	CELLS("reg", 0, 0x9000000, 0, 0x1000);
	CELLS("interrupts", 0, 1, 4);
	next_node("pcie@10000000");
	text("compatible", "pci-host-ecam-generic");
	CELLS("ranges", 0x1000000, 0, 0, 0, 0x3eff0000, 0, 0x10000);
	CELLS("interrupt-map-mask", 0x1800, 0, 0, 7);
	CELLS("interrupt-map", 0x800, 0, 0, 2, 1, 0, 0, 0, 5, 4);
	next_node("intc@8000000");
	text("compatible", "arm,cortex-a15-gic");
	CELLS("#address-cells", 2);
	CELLS("#interrupt-cells", 3);
	put(END_NODE);
	put(END_NODE);
	put(END);
}

void fuzz_make_seeds(void)
{
	const uint32_t header[] = { 0xd00dfeed,
				    sizeof(seed),
				    sizeof(seed.header),
				    sizeof(seed.header) + sizeof(seed.tokens),
				    0,
				    17,
				    16,
				    0,
				    sizeof(seed.strings),
				    sizeof(seed.tokens) };

	for (size_t i = 0; i < ARRAY_SIZE(header); i++)
		seed.header[i] = htonl(header[i]);
	put_nodes();
	HOST_REQUIRE(!describe(&seed, sizeof(seed) - 1), "a tree that is cut short");
	HOST_REQUIRE(describe(&seed, sizeof(seed)) && cmdline_has("rdinit", "/x") &&
			     boot_info.memory[0].end == 5 * GIB &&
			     boot_info.initramfs.end == 0x44001234 && boot_info.uart.line == 33 &&
			     virt.pci.ports.address == 0x3eff0000 && virt.pci.lines[5][1] == 37 &&
			     !virt.pci.lines[4][1],
		     "the seed is misread");
	fuzz_seed(&seed, sizeof(seed));
}
