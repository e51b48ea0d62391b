/* The parts of ACPI that the kernel uses: the tables, the PM timer and power-off. */
#pragma once

#include "kernel/lib/base.h"

#define ACPI_TIMER_HZ 3579545
#define ACPI_TIMER_MASK 0xffffff /* the timer has at least 24 bits */

/* The header of every table. */
struct acpi_table {
	char signature[4];
	uint32_t length; /* including this header */
	uint8_t revision_and_oem[28];
} __packed;

/* Stops the boot if the machine has no ACPI PM timer. */
void acpi_init(void);

/* Maps the first table with this signature, or returns NULL. Unmap it with vmap_free(). */
struct acpi_table *acpi_map_table(const char *signature);

uint32_t acpi_timer_read(void);
