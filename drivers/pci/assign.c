/*
 * Assigns PCI resources where no firmware has: each device's BARs and interrupt line, and each
 * bridge's bus numbers and windows. It walks the buses depth first, so that all that lies behind a
 * bridge is contiguous.
 */
#include "drivers/driver.h"
#include "drivers/pci/host_bridge.h"
#include "drivers/pci/registers.h"

#define FIRST_PORT 0x1000 /* lower ports are for legacy devices such as VGA */
#define MAX_BRIDGE_DEPTH 8

#define REG_INTERRUPT 0x3c /* the line in the low byte, and the pin in the high byte */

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

/* A bus that is being walked. */
struct level {
	uint8_t bus;
	uint16_t function; /* the one being set up, as slot * PCI_FUNCTIONS + function */
	uint64_t first_port, first_address; /* of the windows of the bridge that leads here */
};

/* The path from bus 0 to the bus being walked. An array takes less stack than recursion would. */
static struct level path[MAX_BRIDGE_DEPTH + 1];
static unsigned depth, last_bus;
static struct pool ports, memory, high_memory;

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
	bits &= ~(uint64_t)(for_ports ? BAR_PORT_FLAGS : BAR_FLAGS);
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

/* Each bridge on the way to bus 0 swizzles the pins by the slot number of the device behind it. */
static void assign_line(const struct pci_host_bridge *host, const struct pci_device *pci)
{
	unsigned pin = pci_read16(pci, REG_INTERRUPT) >> 8;

	if (!pin--)
		return;
	for (unsigned i = 1; i <= depth; i++)
		pin += path[i].function / PCI_FUNCTIONS;
	pci_write16(pci, REG_INTERRUPT,
		    host->lines[path[0].function / PCI_FUNCTIONS][pin % PCI_PINS]);
}

static uint64_t align(struct pool *pool, uint64_t step)
{
	pool->next = ROUND_UP(pool->next, step);
	return pool->next;
}

static void enter_bridge(const struct pci_device *pci)
{
	path[++depth] = (struct level){ .bus = ++last_bus,
					.first_port = align(&ports, PORT_WINDOW_STEP),
					.first_address = align(&memory, MEMORY_WINDOW_STEP) };
	pci_write32(pci, REG_BUSES, pci->bus | last_bus << 8 | (PCI_BUSES - 1) << 16);
}

static void leave_bridge(const struct pci_device *pci, const struct level *behind)
{
	uint64_t last_port = align(&ports, PORT_WINDOW_STEP) - 1;
	uint64_t last_address = align(&memory, MEMORY_WINDOW_STEP) - 1;

	pci_write32(pci, REG_BUSES, pci->bus | behind->bus << 8 | last_bus << 16);
	pci_write16(pci, REG_PORT_WINDOW, (behind->first_port >> 8 & 0xf0) | (last_port & 0xf000));
	pci_write32(pci, REG_MEMORY_WINDOW,
		    (behind->first_address >> 16 & 0xfff0) | (last_address & 0xfff00000));
	pci_write32(pci, REG_PREFETCH_WINDOW, WINDOW_CLOSED);
	pci_enable(pci, PCI_ENABLE_PORTS | PCI_ENABLE_MEMORY | PCI_ENABLE_DMA);
}

/* Returns true if it is a bridge whose bus is to be walked next. */
static bool set_up_function(const struct pci_host_bridge *host, const struct pci_device *pci)
{
	bool bridge = (pci_read8(pci, REG_HEADER_TYPE) & ~HEADER_MULTI_FUNCTION) == HEADER_BRIDGE;

	for (unsigned bar = 0; bar < (bridge ? BRIDGE_BARS : PCI_BARS);)
		bar += assign_bar(pci, bar);
	assign_line(host, pci);
	if (!bridge)
		pci_enable(pci, PCI_ENABLE_PORTS | PCI_ENABLE_MEMORY);
	return bridge && depth < MAX_BRIDGE_DEPTH &&
	       last_bus + 1 < MIN(PCI_BUSES, host->ecam_bytes / PCI_ECAM_BUS_BYTES);
}

static struct pci_device current_function(void)
{
	return (struct pci_device){ .bus = path[depth].bus,
				    .slot = path[depth].function / PCI_FUNCTIONS,
				    .function = path[depth].function % PCI_FUNCTIONS };
}

static bool exists(const struct pci_device *pci)
{
	return pci_read16(pci, REG_IDS) != NO_VENDOR;
}

/* Only function 0 says whether its slot has other functions. */
static void step_past(const struct pci_device *pci)
{
	bool more = pci->function ||
		    (exists(pci) && (pci_read8(pci, REG_HEADER_TYPE) & HEADER_MULTI_FUNCTION));

	path[depth].function += more ? 1 : PCI_FUNCTIONS;
}

static void walk_buses(const struct pci_host_bridge *host)
{
	for (;;) {
		struct pci_device pci = current_function();

		if (pci.slot < PCI_SLOTS) {
			if (exists(&pci) && set_up_function(host, &pci))
				enter_bridge(&pci);
			else
				step_past(&pci);
		} else if (depth) {
			depth--;
			pci = current_function();
			leave_bridge(&pci, &path[depth + 1]);
			step_past(&pci);
		} else {
			return;
		}
	}
}

/* Drivers use a BAR's value as a CPU address, so a window that translates addresses is unusable. */
static struct pool pool_of(const struct pci_window *window)
{
	bool usable = window->bus_address == window->address;

	return (struct pool){ window->address, usable ? window->address + window->bytes : 0 };
}

void pci_assign_resources(const struct pci_host_bridge *bridge)
{
	ports = (struct pool){ FIRST_PORT, port_io_window ? PCI_PORT_COUNT : 0 };
	memory = pool_of(&bridge->memory);
	high_memory = pool_of(&bridge->high_memory);
	path[0] = (struct level){ 0 };
	last_bus = 0;
	walk_buses(bridge);
}
