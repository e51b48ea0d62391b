/* Finds the timer and the power switch in the firmware's ACPI tables. */
#include "kernel/arch/acpi.h"

#include "boot/boot_info.h"
#include "kernel/arch/cpu.h"
#include "kernel/arch/io.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/vmap.h"

#define AML_BYTE 0x0a
#define SLEEP_TYPE_SHIFT 10
#define SLEEP_ENABLE BIT(13)

struct table {
	char signature[4];
	uint32_t bytes; /* with this header */
	uint8_t maker[28];
	uint8_t body[];
} __packed;

/* The start of the body of the table "FACP". */
static struct {
	uint32_t firmware_control, dsdt;
	uint8_t unused[20];
	uint32_t control_port, other_control_ports[2], timer_port;
} fixed;

/* The caller frees it with vmap_free(). */
static struct table *map_table(uint64_t address)
{
	struct table *table = address ? vmap_memory(address, sizeof(*table)) : NULL;
	size_t bytes;

	if (!table)
		return NULL;
	bytes = table->bytes;
	vmap_free(table);
	return bytes >= sizeof(*table) ? vmap_memory(address, bytes) : NULL;
}

void acpi_init(void)
{
	struct table *root = map_table(boot_info.acpi_root);
	size_t entry_bytes = root && root->signature[0] == 'X' ? 8 : 4;

	for (size_t at = sizeof(*root);
	     root && !fixed.timer_port && at + entry_bytes <= root->bytes; at += entry_bytes) {
		uint64_t address = 0;
		struct table *table;

		memcpy(&address, (void *)root + at, entry_bytes);
		table = map_table(address);
		if (table && !memcmp(table->signature, "FACP", 4) &&
		    table->bytes >= sizeof(*table) + sizeof(fixed))
			memcpy(&fixed, table->body, sizeof(fixed));
		vmap_free(table);
	}
	vmap_free(root);
	if (!fixed.timer_port)
		panic("this machine has no ACPI timer");
}

uint32_t acpi_timer_read(void)
{
	return io_read32((uint16_t)fixed.timer_port);
}

/* The first value of the package _S5_, found without interpreting the code around it. */
static unsigned soft_off_type(void)
{
	static const char pattern[5] = "_S5_\x12";
	struct table *dsdt = map_table(fixed.dsdt);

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

_Noreturn void acpi_power_off(void)
{
	io_write16((uint16_t)fixed.control_port,
		   (uint16_t)(soft_off_type() << SLEEP_TYPE_SHIFT | SLEEP_ENABLE));
	cpu_halt();
}
