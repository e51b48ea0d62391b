/*
 * The port on which a driver runs on the host, and a stand-in for its hardware. Physical addresses
 * below 4 GiB are device memory that keeps what is written, and higher ones are the host's
 * pointers. Each PCI driver finds one card with its IDs. The clock jumps ahead when a driver
 * sleeps.
 */
#include <sanitizer/asan_interface.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "drivers/driver.h"
#include "porting/kit/kit.h"

#define DEVICE_SPACE_BYTES BIT(32)
#define PORT_SPACE_BYTES (0x10000 + sizeof(uint32_t))

#define CARD_LIMIT 4
#define BAR_BYTES (64 * MIB)
#define FIRST_BAR_ADDRESS (2 * GIB)
#define REG_CLASS 0x0b
#define REG_BARS 0x10

extern const struct pci_driver pci_drivers_start[], pci_drivers_end[];

struct port_lock {
	bool held;
};

static uint8_t *device_space;
static uint8_t cards[CARD_LIMIT][256]; /* their configuration spaces */
static size_t card_count;
static uint64_t now_ns;

static void add_card(const struct pci_driver *driver)
{
	uint8_t *config = cards[card_count];
	const uint16_t ids[] = { driver->vendor_id ? driver->vendor_id : 1, driver->device_id };

	memcpy(config, ids, sizeof(ids));
	config[REG_CLASS] = PCI_CLASS_DISPLAY;
	for (size_t bar = 0; bar < PCI_BARS; bar++) {
		uint32_t address = FIRST_BAR_ADDRESS + (card_count * PCI_BARS + bar) * BAR_BYTES;

		memcpy(config + REG_BARS + bar * sizeof(address), &address, sizeof(address));
	}
	card_count++;
}

void machine_start(void)
{
	device_space = mmap(NULL, 2 * DEVICE_SPACE_BYTES, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	port_io_window = port_alloc(PORT_SPACE_BYTES);
	if (device_space == MAP_FAILED || !port_io_window) {
		perror("conformance");
		exit(EXIT_FAILURE);
	}
	for (const struct pci_driver *driver = pci_drivers_start;
	     driver != pci_drivers_end && card_count < CARD_LIMIT; driver++)
		add_card(driver);
}

static uint8_t *config_register(uint32_t config_address)
{
	size_t slot = config_address >> 11, function = config_address >> 8 & 7;

	return slot < card_count && !function ? &cards[slot][config_address & 0xff] : NULL;
}

uint32_t port_pci_read(uint32_t config_address, size_t bytes)
{
	uint32_t value = 0;

	if (!config_register(config_address))
		return UINT32_MAX;
	memcpy(&value, config_register(config_address), bytes);
	return value;
}

void port_pci_write(uint32_t config_address, size_t bytes, uint32_t value)
{
	if ((config_address & 0xff) - REG_BARS < PCI_BARS * sizeof(value))
		value = ROUND_DOWN(value, BAR_BYTES);
	if (config_register(config_address))
		memcpy(config_register(config_address), &value, bytes);
}

void *port_map_registers(uint64_t address, size_t bytes)
{
	return device_space + address % DEVICE_SPACE_BYTES;
}

void port_unmap_registers(void *registers)
{
}

void *port_map_buffer(void *base, size_t bytes)
{
	return phys_address(base) < DEVICE_SPACE_BYTES ? device_space + phys_address(base) : base;
}

void port_unmap_buffer(void *memory)
{
}

/* AddressSanitizer knows where an allocation ends, but not a page-aligned static array. */
size_t machine_buffer_bytes(void *base, size_t wanted_bytes)
{
	uintptr_t address = phys_address(base);
	const char *end;

	if (!base)
		return 0;
	if (address - FIRST_BAR_ADDRESS < card_count * PCI_BARS * BAR_BYTES)
		return BAR_BYTES - address % BAR_BYTES;
	if (address < DEVICE_SPACE_BYTES)
		return wanted_bytes;
	end = __asan_region_is_poisoned(base, wanted_bytes);
	return MIN(end ? (size_t)(end - (char *)base) : wanted_bytes, static_bytes_at(base));
}

void *port_alloc(size_t bytes)
{
	return calloc(1, bytes);
}

/* The size is not rounded up, so that the sanitizer sees the first byte beyond it. */
void *port_alloc_dma(size_t bytes)
{
	void *memory;

	return posix_memalign(&memory, PAGE_BYTES, bytes) ? NULL : memset(memory, 0, bytes);
}

void *port_alloc_pages(size_t bytes)
{
	return port_alloc_dma(ROUND_UP(bytes, PAGE_BYTES));
}

void port_free(void *memory)
{
	free(memory);
}

void port_free_pages(void *memory)
{
	free(memory);
}

void port_free_dma(void *memory, size_t bytes)
{
	free(memory);
}

uint64_t port_dma_address(const void *memory)
{
	return (uintptr_t)memory;
}

struct port_lock *port_lock_create(void)
{
	return port_alloc(sizeof(struct port_lock));
}

void port_lock_destroy(struct port_lock *lock)
{
	free(lock);
}

void port_lock(struct port_lock *lock)
{
	if (lock->held) {
		report(NULL, "FAIL hang: a lock is taken twice; the backtrace shows where");
		abort();
	}
	lock->held = true;
}

void port_unlock(struct port_lock *lock)
{
	lock->held = false;
}

void port_claim_vectors(void)
{
}

/* Reading the clock advances it, so that a busy wait ends too. */
uint64_t port_now_ns(void)
{
	return now_ns += NS_PER_US;
}

int port_sleep_until(uint64_t deadline_ns)
{
	now_ns = MAX(now_ns, deadline_ns);
	return 0;
}
