/* Finds the firmware's ACPI tables, and in them the timer and the power switch. */
#include "kernel/arch/x86_64/acpi.h"

#include "boot/boot_info.h"
#include "boot/refuse.h"
#include "kernel/arch/cpu.h"
#include "kernel/arch/io.h"
#include "kernel/lib/string.h"
#include "kernel/mm/vmap.h"

#define AML_BYTE 0x0a
#define AML_PACKAGE 0x12
#define SLEEP_TYPE_SHIFT 10
#define SLEEP_ENABLE BIT(13)
#define SPACE_MEMORY 0
#define SPACE_PORTS 1
#define TIMER_POLL_LIMIT 100000 /* reads, of which a handful see a working timer move */

struct generic_address {
	uint8_t space, bits, bit_offset, access_size;
	uint64_t address;
} __packed;

/* The FADT. Since ACPI 2 each address has a wider twin, which wins if it is set. */
struct fixed_table {
	struct acpi_table header;
	uint32_t firmware_control, dsdt;
	uint8_t unused[20];
	uint32_t control_port, other_control_ports[2], timer_port;
	uint8_t unused_too[60];
	uint64_t x_dsdt;
	struct generic_address x_events[2], x_control, x_other_controls[2], x_timer;
} __packed;

_Static_assert(offsetof(struct fixed_table, x_timer) == 208, "the specification's offset");

/* Both are 0 if the machine lacks it. */
struct fixed_register {
	void __iomem *memory;
	uint16_t port;
};

static struct fixed_register timer, control;
static uint64_t dsdt_address;

static struct acpi_table *map_table_at(uint64_t address)
{
	struct acpi_table *table = address ? vmap_memory(address, sizeof(*table)) : NULL;
	size_t bytes;

	if (!table)
		return NULL;
	bytes = table->bytes;
	vmap_free(table);
	return bytes >= sizeof(*table) ? vmap_memory(address, bytes) : NULL;
}

struct acpi_table *acpi_map_table(const char *signature)
{
	struct acpi_table *root = map_table_at(boot_info.acpi_root), *found = NULL;
	size_t entry_bytes = root && root->signature[0] == 'X' ? 8 : 4;

	for (size_t at = sizeof(*root); root && !found && at + entry_bytes <= root->bytes;
	     at += entry_bytes) {
		uint64_t address = 0;
		struct acpi_table *table;

		memcpy(&address, (void *)root + at, entry_bytes);
		table = map_table_at(address);
		if (table && !memcmp(table->signature, signature, sizeof(table->signature)))
			found = table;
		else
			vmap_free(table);
	}
	vmap_free(root);
	return found;
}

static struct fixed_register find_register(struct generic_address wide, uint32_t port)
{
	if (wide.address && wide.space == SPACE_MEMORY)
		return (struct fixed_register){ vmap_registers(wide.address, sizeof(uint32_t)), 0 };
	if (wide.address && wide.space == SPACE_PORTS)
		port = (uint32_t)wide.address;
	return (struct fixed_register){ NULL, (uint16_t)port };
}

uint32_t acpi_timer_read(void)
{
	return timer.memory ? mmio_read32(timer.memory) : io_read32(timer.port);
}

static bool timer_counts(void)
{
	uint32_t first = acpi_timer_read();

	for (int i = 0; i < TIMER_POLL_LIMIT; i++)
		if (acpi_timer_read() != first)
			return true;
	return false;
}

void acpi_init(void)
{
	struct acpi_table *table = acpi_map_table("FACP");
	struct fixed_table fixed = { 0 };

	if (!table)
		boot_refuse("ACPI is missing or turned off");
	memcpy(&fixed, table, MIN(table->bytes, sizeof(fixed)));
	vmap_free(table);

	dsdt_address = fixed.x_dsdt ? fixed.x_dsdt : fixed.dsdt;
	control = find_register(fixed.x_control, fixed.control_port);
	timer = find_register(fixed.x_timer, fixed.timer_port);
	if (!timer.memory && !timer.port)
		boot_refuse("it has no ACPI timer");
	if (!timer_counts())
		boot_refuse("its ACPI timer does not count");
}

/* The first value of the package _S5_, found without interpreting the code around it. */
static unsigned soft_off_type(void)
{
	static const char pattern[] = { '_', 'S', '5', '_', AML_PACKAGE };
	struct acpi_table *dsdt = map_table_at(dsdt_address);

	for (size_t at = 0; dsdt && at + 16 <= dsdt->bytes; at++) {
		const uint8_t *code = (uint8_t *)dsdt + at;

		if (code[0] == '_' && !memcmp(code, pattern, sizeof(pattern))) {
			code += sizeof(pattern);
			code += (*code >> 6) + 2; /* past its length and its count */
			return code[0] == AML_BYTE ? code[1] : code[0];
		}
	}
	return 0;
}

_Noreturn void machine_power_off(void)
{
	uint16_t request = (uint16_t)(soft_off_type() << SLEEP_TYPE_SHIFT | SLEEP_ENABLE);

	if (control.memory)
		mmio_write16(control.memory, request);
	else if (control.port)
		io_write16(control.port, request);
	cpu_halt();
}
