/* The CPU and machine interface of each architecture: initialisation, idling and power-off. */
#pragma once

#include "kernel/arch/select.h"
#include "kernel/lib/base.h"
#include "kernel/pixel/tier.h"

/* Installs the trap handlers, after which an exception panics and does not reset or hang. */
void cpu_init_traps(void);

/* Enables CPU features, and stops the boot if a required one is missing. It needs only the log. */
void cpu_init_features(void);

/* Sets up the interrupt controller and anything else that the clock needs. It needs vmap. */
void machine_init(void);

_Noreturn void machine_power_off(void);
_Noreturn void cpu_halt(void);

/* Returns AT_HWCAP. */
uint64_t cpu_capabilities(void);

/* The highest pixel tier that the CPU supports, and the one that it runs fastest. */
enum pixel_tier cpu_highest_tier(void);
enum pixel_tier cpu_fastest_tier(void);

/* The kernel runs with interrupts disabled, except inside these two functions. */
static inline void cpu_take_interrupts(void);
static inline void cpu_wait_for_interrupt(void);

/* These must surround each user_copy(). */
static inline void cpu_allow_user_access(void);
static inline void cpu_forbid_user_access(void);

/* Reads the CPU's cycle or time counter, which is fast but has an unspecified rate. */
static inline uint64_t cpu_timestamp(void);

#include ARCH_HEADER(cpu.h)
