/* What the kernel takes from ACPI: its tables, its timer, and switching off. */
#pragma once

#include "kernel/lib/base.h"

#define ACPI_TIMER_HZ 3579545
#define ACPI_TIMER_MASK 0xffffff /* some count further, none less far */

/* What every table starts with. */
struct acpi_table {
	char signature[4];
	uint32_t bytes; /* with this header */
	uint8_t maker[28];
} __packed;

/* Refuses a machine that has no ACPI timer. */
void acpi_init(void);

/* The first table with this signature, or NULL. The caller frees it with vmap_free(). */
struct acpi_table *acpi_map_table(const char *signature);

uint32_t acpi_timer_read(void);
