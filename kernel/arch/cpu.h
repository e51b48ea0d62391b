/* The processor and the machine round it: starting, idling and stopping. */
#pragma once

#include "kernel/arch/select.h"
#include "kernel/lib/base.h"
#include "kernel/pixel/tier.h"

/* From here on, an exception is a panic and not a reset or a hang. */
void cpu_init_traps(void);

/* Refuses a processor that lacks a feature which the kernel needs. Needs only the log. */
void cpu_init_features(void);

/* Sets up the interrupt controller and whatever else the clock needs. Needs vmap. */
void machine_init(void);

_Noreturn void machine_power_off(void);
_Noreturn void cpu_halt(void);

/* What programs get as AT_HWCAP. */
uint64_t cpu_capabilities(void);

/* The highest tier that it can run, and the one that it runs fastest. */
enum pixel_tier cpu_highest_tier(void);
enum pixel_tier cpu_fastest_tier(void);

/* Interrupts are off in the kernel but within these two. */
static inline void cpu_take_interrupts(void);
static inline void cpu_wait_for_interrupt(void);

/* Round each user_copy(). */
static inline void cpu_allow_user_access(void);
static inline void cpu_forbid_user_access(void);

/* A quick counter, of any rate. */
static inline uint64_t cpu_timestamp(void);

#include ARCH_HEADER(cpu.h)
