/* Finds the ACPI tables, and uses them for the PM timer and for power-off. */
#include "kernel/arch/x86_64/acpi.h"

#include "boot/boot_info.h"
#include "boot/refuse.h"
#include "kernel/arch/cpu.h"
#include "kernel/arch/io.h"
#include "kernel/lib/string.h"
#include "kernel/mm/vmap.h"

#define AML_BYTE_PREFIX 0x0a
#define AML_PACKAGE_OP 0x12
#define SLP_TYP_SHIFT 10
#define SLP_EN BIT(13)
#define SPACE_SYSTEM_MEMORY 0
#define SPACE_SYSTEM_IO 1
#define TIMER_POLL_LIMIT 100000 /* reads; a working timer changes within a few */

struct generic_address {
	uint8_t space, bits, bit_offset, access_size;
	uint64_t address;
} __packed;

/*
 * The FADT. Since ACPI 2.0, each address has an extended (x_) form, which takes precedence if set.
 */
struct fadt {
	struct acpi_table header;
	uint32_t firmware_ctrl, dsdt;
	uint8_t unused[20];
	uint32_t pm1a_cnt_blk, other_cnt_blks[2], pm_tmr_blk;
	uint8_t unused_too[60];
	uint64_t x_dsdt;
	struct generic_address x_pm1_evt_blks[2], x_pm1a_cnt_blk, x_other_cnt_blks[2], x_pm_tmr_blk;
} __packed;

_Static_assert(offsetof(struct fadt, x_pm_tmr_blk) == 208, "the specification's offset");

/* An ACPI fixed hardware register. Both fields are 0 if the machine lacks it. */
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
	bytes = table->length;
	vmap_free(table);
	return bytes >= sizeof(*table) ? vmap_memory(address, bytes) : NULL;
}

struct acpi_table *acpi_map_table(const char *signature)
{
	struct acpi_table *root = map_table_at(boot_info.acpi_root), *found = NULL;
	size_t entry_bytes = root && root->signature[0] == 'X' ? 8 : 4;

	for (size_t at = sizeof(*root); root && !found && at + entry_bytes <= root->length;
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

static struct fixed_register find_register(struct generic_address extended, uint32_t port)
{
	if (extended.address && extended.space == SPACE_SYSTEM_MEMORY)
		return (struct fixed_register){ vmap_registers(extended.address, sizeof(uint32_t)),
						0 };
	if (extended.address && extended.space == SPACE_SYSTEM_IO)
		port = (uint32_t)extended.address;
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
	struct fadt fadt = { 0 };

	if (!table)
		boot_refuse("ACPI is missing or turned off");
	memcpy(&fadt, table, MIN(table->length, sizeof(fadt)));
	vmap_free(table);

	dsdt_address = fadt.x_dsdt ? fadt.x_dsdt : fadt.dsdt;
	control = find_register(fadt.x_pm1a_cnt_blk, fadt.pm1a_cnt_blk);
	timer = find_register(fadt.x_pm_tmr_blk, fadt.pm_tmr_blk);
	if (!timer.memory && !timer.port)
		boot_refuse("it has no ACPI timer");
	if (!timer_counts())
		boot_refuse("its ACPI timer does not count");
}

/* Returns SLP_TYPa, the first value of the _S5_ package. It is found without an AML interpreter. */
static unsigned soft_off_type(void)
{
	static const char pattern[] = { '_', 'S', '5', '_', AML_PACKAGE_OP };
	struct acpi_table *dsdt = map_table_at(dsdt_address);

	for (size_t at = 0; dsdt && at + 16 <= dsdt->length; at++) {
		const uint8_t *code = (uint8_t *)dsdt + at;

		if (code[0] == '_' && !memcmp(code, pattern, sizeof(pattern))) {
			code += sizeof(pattern);
			code += (*code >> 6) + 2; /* skip PkgLength and NumElements */
			return code[0] == AML_BYTE_PREFIX ? code[1] : code[0];
		}
	}
	return 0;
}

_Noreturn void machine_power_off(void)
{
	uint16_t request = (uint16_t)(soft_off_type() << SLP_TYP_SHIFT | SLP_EN);

	if (control.memory)
		mmio_write16(control.memory, request);
	else if (control.port)
		io_write16(control.port, request);
	cpu_halt();
}
