/* The two things that the kernel takes from ACPI: its timer, and switching off. */
#pragma once

#include "kernel/lib/base.h"

#define ACPI_TIMER_HZ 3579545
#define ACPI_TIMER_MASK 0xffffff /* some count further, none less far */

/* Panics if the machine has no ACPI timer. */
void acpi_init(void);

uint32_t acpi_timer_read(void);
_Noreturn void acpi_power_off(void);
