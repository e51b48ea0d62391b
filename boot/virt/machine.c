/*
 * Reads the machine's description from the device tree. On `virt`, only the PCI bridge translates
 * addresses, so other `ranges` properties are ignored.
 */
#include "boot/virt/machine.h"

#include "boot/virt/fdt.h"
#include "kernel/lib/cmdline.h"
#include "kernel/lib/string.h"

/* A GIC interrupt specifier has three cells: the type (SPI or PPI), the number and the trigger. */
#define GIC_CELLS 3
#define GIC_FIRST_PPI 16
#define GIC_FIRST_SPI 32
#define VIRTUAL_TIMER 2 /* its index in the timer's `interrupts` */

/* Fields of the first of the three cells of a PCI address. */
#define PCI_SLOT_SHIFT 11
#define PCI_SPACE(cell) ((cell) >> 24 & 3)
enum {
	SPACE_PORTS = 1,
	SPACE_MEMORY,
	SPACE_HIGH_MEMORY
};

struct virt_machine virt;

static unsigned controller_address_cells, interrupt_cells;

static unsigned take_line(struct fdt_value *value)
{
	uint64_t first = fdt_take(value, 1), line;

	if (interrupt_cells != GIC_CELLS)
		return first;
	line = fdt_take(value, 1) + (first ? GIC_FIRST_PPI : GIC_FIRST_SPI);
	fdt_take(value, 1);
	return line;
}

static unsigned line_of(const struct fdt_node *node, unsigned index)
{
	struct fdt_value interrupts = fdt_property(node, "interrupts");

	while (index--)
		take_line(&interrupts);
	return take_line(&interrupts);
}

static struct boot_range take_range(const struct fdt_node *node, struct fdt_value *value)
{
	uint64_t start = fdt_take_address(node, value);

	return (struct boot_range){ start, start + fdt_take_size(node, value) };
}

static struct boot_range range_of(const struct fdt_node *node)
{
	struct fdt_value reg = fdt_property(node, "reg");

	return take_range(node, &reg);
}

static void read_controller(const struct fdt_node *node, int kind)
{
	struct fdt_value reg = fdt_property(node, "reg");

	virt.controller.kind = kind;
	for (size_t i = 0; i < ARRAY_SIZE(virt.controller.registers); i++)
		virt.controller.registers[i] = take_range(node, &reg);
	controller_address_cells = fdt_number(node, "#address-cells", 0);
	interrupt_cells = fdt_number(node, "#interrupt-cells", 1);
}

static void read_uart(const struct fdt_node *node, int kind)
{
	uint64_t address = range_of(node).start;

	/* If there are several UARTs, the one at the lowest address is ttyS0. */
	if (!boot_info.uart.address || address < boot_info.uart.address)
		boot_info.uart = (struct boot_uart){ kind, address, line_of(node, 0) };
}

static void read_rtc(const struct fdt_node *node, int kind)
{
	virt.rtc.kind = kind;
	virt.rtc.address = range_of(node).start;
}

static void read_fw_cfg(const struct fdt_node *node, int kind)
{
	virt.fw_cfg = range_of(node).start;
}

static void read_timer(const struct fdt_node *node, int kind)
{
	virt.timer_line = line_of(node, VIRTUAL_TIMER);
}

static void read_psci(const struct fdt_node *node, int kind)
{
	virt.psci_by_smc = !strcmp(fdt_text(node, "method"), "smc");
}

static void read_pci_windows(const struct fdt_node *node)
{
	for (struct fdt_value ranges = fdt_property(node, "ranges"); ranges.bytes;) {
		uint64_t space = PCI_SPACE(fdt_take(&ranges, 1));
		struct pci_window window;

		window.bus_address = fdt_take(&ranges, 2);
		window.address = fdt_take_address(node, &ranges);
		window.bytes = fdt_take(&ranges, 2);
		if (space == SPACE_PORTS)
			virt.pci.ports = window;
		else if (space == SPACE_MEMORY)
			virt.pci.memory = window;
		else if (space == SPACE_HIGH_MEMORY)
			virt.pci.high_memory = window;
	}
}

/*
 * An interrupt-map entry has a PCI address and a pin, followed by the controller's phandle, a unit
 * address and an interrupt specifier.
 */
static void read_pci_lines(const struct fdt_node *node)
{
	struct fdt_value masks = fdt_property(node, "interrupt-map-mask");
	uint64_t mask = masks.bytes ? fdt_take(&masks, 1) : UINT32_MAX;

	for (struct fdt_value map = fdt_property(node, "interrupt-map"); map.bytes;) {
		uint64_t pci_address = fdt_take(&map, 1), pin;
		unsigned line;

		fdt_take(&map, 2);
		pin = fdt_take(&map, 1) - 1;
		fdt_take(&map, 1);
		fdt_take(&map, controller_address_cells);
		line = take_line(&map);
		for (uint64_t slot = 0; pin < PCI_PINS && slot < PCI_SLOTS; slot++)
			if ((slot << PCI_SLOT_SHIFT & mask) == pci_address)
				virt.pci.lines[slot][pin] = line;
	}
}

static void read_pci(const struct fdt_node *node, int kind)
{
	struct boot_range ecam = range_of(node);

	virt.pci.ecam_address = ecam.start;
	virt.pci.ecam_bytes = ecam.end - ecam.start;
	read_pci_windows(node);
	read_pci_lines(node);
}

static void read_virtio(const struct fdt_node *node, int kind)
{
	const struct virtio_mmio_slot slot = { range_of(node).start, line_of(node, 0) };
	size_t at = virt.virtio_slot_count;

	if (at == VIRT_VIRTIO_SLOTS)
		return;
	for (; at && virt.virtio_slots[at - 1].address < slot.address; at--)
		virt.virtio_slots[at] = virt.virtio_slots[at - 1];
	virt.virtio_slots[at] = slot;
	virt.virtio_slot_count++;
}

struct device {
	const char *compatible;
	void (*read)(const struct fdt_node *node, int kind);
	int kind;
};

static const struct device controllers[] = {
	{ "riscv,plic0", read_controller, CONTROLLER_PLIC },
	{ "arm,cortex-a15-gic", read_controller, CONTROLLER_GIC_2 },
	{ "arm,gic-v3", read_controller, CONTROLLER_GIC_3 },
	{ 0 },
};

static const struct device devices[] = {
	{ "ns16550a", read_uart, BOOT_UART_16550 },
	{ "arm,pl011", read_uart, BOOT_UART_PL011 },
	{ "google,goldfish-rtc", read_rtc, RTC_GOLDFISH },
	{ "arm,pl031", read_rtc, RTC_PL031 },
	{ "qemu,fw-cfg-mmio", read_fw_cfg, 0 },
	{ "arm,armv8-timer", read_timer, 0 },
	{ "arm,psci-0.2", read_psci, 0 },
	{ "pci-host-ecam-generic", read_pci, 0 },
	{ "virtio,mmio", read_virtio, 0 },
	{ 0 },
};

static bool is_disabled(const struct fdt_node *node)
{
	return !strcmp(fdt_text(node, "status"), "disabled");
}

static void read_device(const struct fdt_node *node, const struct device *known)
{
	for (; known->compatible; known++)
		if (fdt_is_compatible(node, known->compatible) && !is_disabled(node))
			known->read(node, known->kind);
}

static void read_memory(const struct fdt_node *node)
{
	struct fdt_value reg = fdt_property(node, "reg");

	for (size_t i = 0; reg.bytes && i < BOOT_MEMORY_RANGES; i++) {
		struct boot_range range = take_range(node, &reg);

		boot_info_add_memory(range.start, range.end - range.start);
	}
}

static void read_chosen(const struct fdt_node *node)
{
	cmdline_init(fdt_text(node, "bootargs"));
	boot_info.initramfs.start = fdt_number(node, "linux,initrd-start", 0);
	boot_info.initramfs.end = fdt_number(node, "linux,initrd-end", 0);
}

/* The interrupt controller is read first, because it defines the format of interrupt specifiers. */
bool virt_describe(const void *tree, size_t max_bytes)
{
	struct fdt_node start, node;

	if (!fdt_open(&start, tree, max_bytes))
		return false;
	for (node = start; fdt_next(&node);)
		read_device(&node, controllers);
	for (node = start; fdt_next(&node);) {
		if (!strcmp(node.name, "chosen"))
			read_chosen(&node);
		else if (!strcmp(node.name, "cpus"))
			virt.counter_hz = fdt_number(&node, "timebase-frequency", 0);
		else if (!strcmp(fdt_text(&node, "device_type"), "memory") && !is_disabled(&node))
			read_memory(&node);
		else
			read_device(&node, devices);
	}
	return true;
}
