/*
 * The I/O APICs, which carry the lines on a PC without 8259s. ACPI's MADT says where they are, and
 * which lines are not at the input of their own number, or not edge-triggered and active high.
 */
#include "kernel/arch/io.h"
#include "kernel/arch/x86_64/acpi.h"
#include "kernel/arch/x86_64/controllers.h"
#include "kernel/mm/vmap.h"

#define WINDOW_INDEX 0x00
#define WINDOW_DATA 0x10
#define WINDOW_BYTES 0x20

#define REG_VERSION 0x01
#define VERSION_LAST_PIN(version) ((version) >> 16 & 0xff)
#define REG_PIN(pin) (0x10 + 2 * (pin))
#define REG_PIN_TARGET(pin) (REG_PIN(pin) + 1)
#define PIN_ACTIVE_LOW BIT(13)
#define PIN_LEVEL BIT(15)
#define PIN_MASKED BIT(16)
#define TARGET_SHIFT 24

#define MADT_FIRST_ENTRY (sizeof(struct acpi_table) + 8)
#define MADT_IOAPIC 1
#define MADT_OVERRIDE 2
#define OVERRIDE_ACTIVE_LOW 0x3
#define OVERRIDE_LEVEL 0xc

/* Inputs are numbered through all the I/O APICs, and pins within one. */
struct madt_entry {
	uint8_t type, bytes;
	union {
		struct {
			uint8_t id, reserved;
			uint32_t address, first_input;
		} __packed ioapic;
		struct {
			uint8_t bus, line;
			uint32_t input;
			uint16_t flags;
		} __packed override;
	};
} __packed;

static struct route {
	uint32_t input, signalling;
	void __iomem *window; /* of the I/O APIC that has the input, or NULL */
	unsigned pin;
} routes[LINE_COUNT];

static uint32_t get(void __iomem *window, unsigned reg)
{
	mmio_write32(window + WINDOW_INDEX, reg);
	return mmio_read32(window + WINDOW_DATA);
}

static void put(void __iomem *window, unsigned reg, uint32_t value)
{
	mmio_write32(window + WINDOW_INDEX, reg);
	mmio_write32(window + WINDOW_DATA, value);
}

static void enable(unsigned line, bool enabled)
{
	const struct route *route = &routes[line];

	if (!route->window)
		return;
	put(route->window, REG_PIN_TARGET(route->pin), lapic_id() << TARGET_SHIFT);
	put(route->window, REG_PIN(route->pin),
	    (VECTOR_FIRST_IRQ + line) | route->signalling | (enabled ? 0 : PIN_MASKED));
}

static void finish(unsigned line)
{
	lapic_finish();
}

static void read_override(const struct madt_entry *entry)
{
	uint16_t flags = entry->override.flags;
	bool active_low = (flags & OVERRIDE_ACTIVE_LOW) == OVERRIDE_ACTIVE_LOW;
	bool level = (flags & OVERRIDE_LEVEL) == OVERRIDE_LEVEL;

	if (entry->override.line < LINE_COUNT)
		routes[entry->override.line] = (struct route){
			.input = entry->override.input,
			.signalling = (active_low ? PIN_ACTIVE_LOW : 0) | (level ? PIN_LEVEL : 0),
		};
}

static void read_ioapic(const struct madt_entry *entry)
{
	void __iomem *window = vmap_registers(entry->ioapic.address, WINDOW_BYTES);
	uint32_t version = window ? get(window, REG_VERSION) : 0;

	if (!version || version == UINT32_MAX) {
		vmap_free_registers(window);
		return;
	}
	for (unsigned pin = 0; pin <= VERSION_LAST_PIN(version); pin++) {
		put(window, REG_PIN(pin), PIN_MASKED);
		for (struct route *route = routes; route < routes + LINE_COUNT; route++) {
			if (route->input == entry->ioapic.first_input + pin) {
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
	     at + offsetof(struct madt_entry, ioapic) <= madt->bytes;) {
		const struct madt_entry *entry = (const void *)madt + at;

		if (!entry->bytes || at + entry->bytes > madt->bytes)
			return;
		if (entry->type == type)
			read(entry);
		at += entry->bytes;
	}
}

const struct line_controller *ioapic_init(void)
{
	static const struct line_controller ioapic = { enable, finish };
	struct acpi_table *madt = acpi_map_table("APIC");

	if (!madt)
		return NULL;
	for (unsigned line = 0; line < LINE_COUNT; line++)
		routes[line].input = line;
	read_entries(madt, MADT_OVERRIDE, read_override);
	read_entries(madt, MADT_IOAPIC, read_ioapic);
	vmap_free(madt);

	for (unsigned line = 0; line < LINE_COUNT; line++)
		if (routes[line].window)
			return &ioapic;
	return NULL;
}
