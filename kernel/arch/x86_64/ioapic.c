/*
 * The I/O APIC driver, used on a PC without 8259s. ACPI's MADT gives the I/O APICs' addresses. Its
 * overrides list each ISA line that is not edge-triggered, active high and at the GSI (global
 * system interrupt) of its own number.
 */
#include "kernel/arch/io.h"
#include "kernel/arch/x86_64/acpi.h"
#include "kernel/arch/x86_64/controllers.h"
#include "kernel/mm/vmap.h"

#define IOREGSEL 0x00
#define IOWIN 0x10
#define WINDOW_BYTES 0x20

#define IOAPICVER 0x01
#define VERSION_LAST_PIN(version) ((version) >> 16 & 0xff)
#define IOREDTBL_LOW(pin) (0x10 + 2 * (pin))
#define IOREDTBL_HIGH(pin) (IOREDTBL_LOW(pin) + 1)
#define PIN_ACTIVE_LOW BIT(13)
#define PIN_LEVEL BIT(15)
#define PIN_MASKED BIT(16)
#define DESTINATION_SHIFT 24

#define MADT_FIRST_ENTRY (sizeof(struct acpi_table) + 8)
#define MADT_IOAPIC 1
#define MADT_OVERRIDE 2
#define OVERRIDE_ACTIVE_LOW 0x3
#define OVERRIDE_LEVEL 0xc

/* GSIs are numbered across all I/O APICs, and pins are numbered within one. */
struct madt_entry {
	uint8_t type, length;
	union {
		struct {
			uint8_t id, reserved;
			uint32_t address, gsi_base;
		} __packed ioapic;
		struct {
			uint8_t bus, line;
			uint32_t gsi;
			uint16_t flags;
		} __packed override;
	};
} __packed;

static struct route {
	uint32_t gsi, trigger_flags;
	void __iomem *window; /* the registers of the I/O APIC that has this GSI, or NULL */
	unsigned pin;
} routes[LINE_COUNT];

static uint32_t read_reg(void __iomem *window, unsigned reg)
{
	mmio_write32(window + IOREGSEL, reg);
	return mmio_read32(window + IOWIN);
}

static void write_reg(void __iomem *window, unsigned reg, uint32_t value)
{
	mmio_write32(window + IOREGSEL, reg);
	mmio_write32(window + IOWIN, value);
}

static void enable(unsigned line, bool enabled)
{
	const struct route *route = &routes[line];

	if (!route->window)
		return;
	write_reg(route->window, IOREDTBL_HIGH(route->pin), lapic_id() << DESTINATION_SHIFT);
	write_reg(route->window, IOREDTBL_LOW(route->pin),
		  (VECTOR_FIRST_IRQ + line) | route->trigger_flags | (enabled ? 0 : PIN_MASKED));
}

static void eoi(unsigned line)
{
	lapic_eoi();
}

static void read_override(const struct madt_entry *entry)
{
	uint16_t flags = entry->override.flags;
	bool active_low = (flags & OVERRIDE_ACTIVE_LOW) == OVERRIDE_ACTIVE_LOW;
	bool level = (flags & OVERRIDE_LEVEL) == OVERRIDE_LEVEL;

	if (entry->override.line < LINE_COUNT)
		routes[entry->override.line] = (struct route){
			.gsi = entry->override.gsi,
			.trigger_flags =
				(active_low ? PIN_ACTIVE_LOW : 0) | (level ? PIN_LEVEL : 0),
		};
}

static void read_ioapic(const struct madt_entry *entry)
{
	void __iomem *window = vmap_registers(entry->ioapic.address, WINDOW_BYTES);
	uint32_t version = window ? read_reg(window, IOAPICVER) : 0;

	if (!version || version == UINT32_MAX) {
		vmap_free_registers(window);
		return;
	}
	for (unsigned pin = 0; pin <= VERSION_LAST_PIN(version); pin++) {
		write_reg(window, IOREDTBL_LOW(pin), PIN_MASKED);
		for (struct route *route = routes; route < routes + LINE_COUNT; route++) {
			if (route->gsi == entry->ioapic.gsi_base + pin) {
				route->window = window;
				route->pin = pin;
			}
		}
	}
}

static void read_entries(const struct acpi_table *madt, uint8_t type,
			 void (*read)(const struct madt_entry *entry))
{
	for (size_t at = MADT_FIRST_ENTRY;
	     at + offsetof(struct madt_entry, ioapic) <= madt->length;) {
		const struct madt_entry *entry = (const void *)madt + at;

		if (!entry->length || at + entry->length > madt->length)
			return;
		if (entry->type == type)
			read(entry);
		at += entry->length;
	}
}

const struct line_controller *ioapic_init(void)
{
	static const struct line_controller ioapic = { enable, eoi };
	struct acpi_table *madt = acpi_map_table("APIC");

	if (!madt)
		return NULL;
	for (unsigned line = 0; line < LINE_COUNT; line++)
		routes[line].gsi = line;
	read_entries(madt, MADT_OVERRIDE, read_override);
	read_entries(madt, MADT_IOAPIC, read_ioapic);
	vmap_free(madt);

	for (unsigned line = 0; line < LINE_COUNT; line++)
		if (routes[line].window)
			return &ioapic;
	return NULL;
}
