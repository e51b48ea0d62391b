/*
 * The PCI host bridge of the `virt` machine, where no firmware configures PCI. Configuration space
 * is memory-mapped (ECAM). Before the drivers are probed, this file assigns each device its BARs
 * and interrupt line, and each bridge its bus numbers and windows.
 */
#include "boot/virt/machine.h"
#include "drivers/driver.h"

#define BUSES 256
#define FUNCTIONS 8
#define BUS_BYTES MIB
#define FUNCTION_BYTES (4 * KIB)
#define PORT_COUNT 0x10000
#define FIRST_PORT 0x1000 /* lower ports are for legacy devices such as VGA */
#define MAX_BRIDGE_DEPTH 8

#define REG_VENDOR 0x00
#define REG_HEADER_TYPE 0x0e
#define REG_BAR(bar) (0x10 + 4 * (bar))
#define REG_INTERRUPT 0x3c /* the line in the low byte, and the pin in the high byte */
#define NO_VENDOR 0xffff
#define HEADER_BRIDGE 0x01
#define HEADER_MULTI_FUNCTION 0x80
#define BAR_PORTS BIT(0)
#define BAR_64_BIT BIT(2)
#define BAR_FLAGS 0xfUL
#define BAR_PORT_FLAGS 0x3UL

/* Bridge registers. A window register holds the top bits of a base and of a limit address. */
#define BRIDGE_BARS 2
#define REG_BUSES 0x18
#define REG_PORT_WINDOW 0x1c
#define REG_MEMORY_WINDOW 0x20
#define REG_PREFETCH_WINDOW 0x24
#define WINDOW_CLOSED 0x0000fff0
#define PORT_WINDOW_STEP (4 * KIB)
#define MEMORY_WINDOW_STEP MIB

/* A range of addresses that are still unassigned. */
struct pool {
	uint64_t next, end;
};

/*
 * The INTx routing from a bus to bus 0. Each bridge swizzles the pins by the device's slot number.
 */
struct route {
	unsigned depth, slot, swizzle;
};

uint8_t __iomem *port_io_window;

static uint8_t __iomem *buses[BUSES];
static unsigned last_bus;
static struct pool ports, memory, high_memory;

static void __iomem *register_at(uint32_t config_address)
{
	uint8_t __iomem *bus = buses[config_address >> 16];

	return bus ? bus + (config_address >> 8 & 0xff) * FUNCTION_BYTES + (config_address & 0xff)
		   : NULL;
}

uint32_t port_pci_read(uint32_t config_address, size_t bytes)
{
	void __iomem *at = register_at(config_address);

	if (!at)
		return UINT32_MAX;
	return bytes == 1 ? mmio_read8(at) : bytes == 2 ? mmio_read16(at) : mmio_read32(at);
}

void port_pci_write(uint32_t config_address, size_t bytes, uint32_t value)
{
	void __iomem *at = register_at(config_address);

	if (at && bytes == 1)
		mmio_write8(at, value);
	else if (at && bytes == 2)
		mmio_write16(at, value);
	else if (at)
		mmio_write32(at, value);
}

static bool map_bus(unsigned bus)
{
	const struct boot_range *range = &virt.pci.configuration;

	if (bus >= MIN(BUSES, (range->end - range->start) / BUS_BYTES))
		return false;
	buses[bus] = port_map_registers(range->start + bus * BUS_BYTES, BUS_BYTES);
	return buses[bus];
}

/* Allocates a range that is aligned to its size. Returns 0 if the pool is exhausted. */
static uint64_t pool_alloc(struct pool *pool, uint64_t bytes)
{
	uint64_t start = ROUND_UP(pool->next, bytes);

	if (!range_fits(start, bytes, pool->end))
		return 0;
	pool->next = start + bytes;
	return start;
}

static uint32_t writable_bits(const struct pci_device *pci, unsigned bar)
{
	pci_write32(pci, REG_BAR(bar), UINT32_MAX);
	return pci_read32(pci, REG_BAR(bar));
}

/* Returns how many registers the BAR takes. Behind a bridge, only memory below 4 GiB is used. */
static unsigned assign_bar(const struct pci_device *pci, unsigned bar)
{
	uint64_t bits = writable_bits(pci, bar), bytes, address;
	bool for_ports = bits & BAR_PORTS, wide = !for_ports && (bits & BAR_64_BIT);

	if (wide)
		bits |= (uint64_t)writable_bits(pci, bar + 1) << 32;
	bits &= ~(for_ports ? BAR_PORT_FLAGS : BAR_FLAGS);
	bytes = bits & -bits;
	if (!bytes)
		return 1;
	if (for_ports)
		address = pool_alloc(&ports, bytes);
	else
		address = pool_alloc(wide && !pci->bus && high_memory.end ? &high_memory : &memory,
				     MAX(bytes, PAGE_BYTES));
	if (!address)
		port_log("pci %02x:%02x.%x: no room for BAR %u", pci->bus, pci->slot, pci->function,
			 bar);
	pci_write32(pci, REG_BAR(bar), address);
	if (wide)
		pci_write32(pci, REG_BAR(bar + 1), address >> 32);
	return wide ? 2 : 1;
}

static void assign_line(const struct pci_device *pci, struct route route)
{
	unsigned pin = pci_read16(pci, REG_INTERRUPT) >> 8;

	if (pin)
		pci_write16(pci, REG_INTERRUPT,
			    virt.pci.lines[route.slot][(pin - 1 + route.swizzle) % PCI_PINS]);
}

static uint64_t align(struct pool *pool, uint64_t step)
{
	pool->next = ROUND_UP(pool->next, step);
	return pool->next;
}

static void set_up_bus(unsigned bus, struct route route);

static void set_up_bridge(const struct pci_device *pci, struct route route)
{
	uint64_t first_port = align(&ports, PORT_WINDOW_STEP), last_port;
	uint64_t first_address = align(&memory, MEMORY_WINDOW_STEP), last_address;
	unsigned bus = last_bus + 1;

	if (route.depth == MAX_BRIDGE_DEPTH || !map_bus(bus))
		return;
	last_bus = bus;
	route.depth++;
	pci_write32(pci, REG_BUSES, pci->bus | bus << 8 | (BUSES - 1) << 16);
	set_up_bus(bus, route);
	pci_write32(pci, REG_BUSES, pci->bus | bus << 8 | last_bus << 16);

	last_port = align(&ports, PORT_WINDOW_STEP) - 1;
	last_address = align(&memory, MEMORY_WINDOW_STEP) - 1;
	pci_write16(pci, REG_PORT_WINDOW, (first_port >> 8 & 0xf0) | (last_port & 0xf000));
	pci_write32(pci, REG_MEMORY_WINDOW,
		    (first_address >> 16 & 0xfff0) | (last_address & 0xfff00000));
	pci_write32(pci, REG_PREFETCH_WINDOW, WINDOW_CLOSED);
}

static void set_up_function(const struct pci_device *pci, struct route route)
{
	bool bridge = (pci_read8(pci, REG_HEADER_TYPE) & ~HEADER_MULTI_FUNCTION) == HEADER_BRIDGE;

	if (pci->bus)
		route.swizzle += pci->slot;
	else
		route.slot = pci->slot;
	for (unsigned bar = 0; bar < (bridge ? BRIDGE_BARS : PCI_BARS);)
		bar += assign_bar(pci, bar);
	assign_line(pci, route);
	if (bridge)
		set_up_bridge(pci, route);
	pci_enable(pci, PCI_ENABLE_PORTS | PCI_ENABLE_MEMORY | (bridge ? PCI_ENABLE_DMA : 0));
}

static void set_up_bus(unsigned bus, struct route route)
{
	for (unsigned slot = 0; slot < PCI_SLOTS; slot++) {
		for (unsigned function = 0, functions = 1; function < functions; function++) {
			const struct pci_device pci = { .bus = bus,
							.slot = slot,
							.function = function };

			if (pci_read16(&pci, REG_VENDOR) == NO_VENDOR)
				continue;
			if (pci_read8(&pci, REG_HEADER_TYPE) & HEADER_MULTI_FUNCTION)
				functions = FUNCTIONS;
			set_up_function(&pci, route);
		}
	}
}

/* Drivers use a BAR's value as a CPU address, so a window that translates addresses is unusable. */
static struct pool pool_of(const struct pci_window *window)
{
	bool usable = window->bus_address == window->address;

	return (struct pool){ window->address, usable ? window->address + window->bytes : 0 };
}

static void pci_set_up(void)
{
	if (!virt.pci.ports.bus_address && virt.pci.ports.bytes >= PORT_COUNT)
		port_io_window = port_map_registers(virt.pci.ports.address, PORT_COUNT);
	ports = (struct pool){ FIRST_PORT, port_io_window ? PORT_COUNT : 0 };
	memory = pool_of(&virt.pci.memory);
	high_memory = pool_of(&virt.pci.high_memory);
	if (map_bus(0))
		set_up_bus(0, (struct route){ 0 });
}
INITCALL(INIT_SUBSYSTEM, pci_set_up);
