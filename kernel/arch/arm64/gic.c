/*
 * The GIC, of version 2 or 3. Version 3 has system registers in place of the processor's interface
 * in memory, and keeps the first 32 lines in a redistributor.
 */
#include "boot/refuse.h"
#include "boot/virt/machine.h"
#include "drivers/io.h"
#include "kernel/arch/cpu.h"
#include "kernel/arch/irq.h"
#include "kernel/mm/vmap.h"

/* The distributor. A redistributor's second frame has those from GROUPS to PRIORITIES too. */
#define CONTROL 0
#define CONTROL_ON_2 0x01
#define CONTROL_ON_3 0x12 /* group 1, routed by affinity */
#define TYPE 0x004
#define TYPE_LINES(type) (32 * (((type)&31) + 1))
#define GROUPS 0x080
#define ENABLES 0x100
#define DISABLES 0x180
#define PRIORITIES 0x400
#define TARGETS 0x800
#define ROUTES 0x6000
#define DISTRIBUTOR_BYTES (32 * KIB)

/* Version 2's interface. It has CONTROL too. */
#define PRIORITY_LIMIT 0x04
#define ACKNOWLEDGE 0x0c
#define END 0x10

/* Version 3's redistributor. */
#define WAKER 0x14
#define WAKER_ASLEEP BIT(2)
#define WAKE_POLLS 1000000
#define SECOND_FRAME (64 * KIB)

#define PRIVATE_LINES 32
#define NO_LINE 1020 /* and above */
#define LINE_MASK 0x3ff
#define PRIORITY 0x80
#define ANY_PRIORITY 0xff
#define AFFINITY 0xffffff
#define PENDING BIT(7) /* in ISR_EL1 */
#define MOST_IN_A_ROW 8

static uint8_t __iomem *distributor, *own; /* the second is the interface, or the redistributor */

static bool is_version_3(void)
{
	return virt.controller.kind == CONTROLLER_GIC_3;
}

unsigned irq_line_count(void)
{
	return MIN(TYPE_LINES(mmio_read32(distributor + TYPE)), NO_LINE);
}

/* Version 2 reads the processor's own bit as any private line's target. */
static void route_here(unsigned line)
{
	if (is_version_3())
		mmio_write32(distributor + ROUTES + line * sizeof(uint64_t),
			     sysreg_read(mpidr_el1) & AFFINITY);
	else
		mmio_write8(distributor + TARGETS + line, mmio_read8(distributor + TARGETS));
}

void irq_enable(unsigned number, bool enabled)
{
	uint8_t __iomem *lines =
		is_version_3() && number < PRIVATE_LINES ? own + SECOND_FRAME : distributor;
	size_t word = number / 32 * sizeof(uint32_t);

	if (number >= PRIVATE_LINES)
		route_here(number);
	if (is_version_3())
		mmio_write32(lines + GROUPS + word, UINT32_MAX);
	mmio_write8(lines + PRIORITIES + number, PRIORITY);
	mmio_write32(lines + (enabled ? ENABLES : DISABLES) + word, BIT(number % 32));
}

static void handle_one(void)
{
	uint32_t taken =
		is_version_3() ? sysreg_read(icc_iar1_el1) : mmio_read32(own + ACKNOWLEDGE);

	if ((taken & LINE_MASK) >= NO_LINE)
		return;
	memory_fence();
	irq_run_handlers(taken & LINE_MASK);
	if (is_version_3())
		sysreg_write(icc_eoir1_el1, taken);
	else
		mmio_write32(own + END, taken);
	sysreg_sync();
}

/* A line that never falls must not hold the processor. */
void interrupts_handle(void)
{
	for (int i = 0; i < MOST_IN_A_ROW && (sysreg_read(isr_el1) & PENDING); i++)
		handle_one();
}

static void set_priority_limit(unsigned limit)
{
	if (is_version_3())
		sysreg_write(icc_pmr_el1, limit);
	else
		mmio_write32(own + PRIORITY_LIMIT, limit);
}

void interrupts_stop(void)
{
	if (own)
		set_priority_limit(0);
}

static void start_version_2(void)
{
	mmio_write32(distributor + CONTROL, CONTROL_ON_2);
	mmio_write32(own + CONTROL, CONTROL_ON_2);
}

/* The processor that boots is the first, and so has the first redistributor. */
static void start_version_3(void)
{
	mmio_write32(distributor + CONTROL, CONTROL_ON_3);
	mmio_write32(own + WAKER, 0);
	for (int i = 0; i < WAKE_POLLS && (mmio_read32(own + WAKER) & WAKER_ASLEEP); i++)
		;
	sysreg_write(icc_sre_el1, 1);
	sysreg_sync();
	sysreg_write(icc_ctlr_el1, 0);
	sysreg_write(icc_igrpen1_el1, 1);
}

void machine_init(void)
{
	const struct boot_range *ranges = virt.controller.registers;

	if (virt.controller.kind != CONTROLLER_GIC_2 && !is_version_3())
		boot_refuse("it has no GIC of version 2 or 3");
	distributor = vmap_registers(ranges[0].start, DISTRIBUTOR_BYTES);
	own = vmap_registers(ranges[1].start, (is_version_3() ? SECOND_FRAME : 0) + PAGE_BYTES);
	if (!distributor || !own)
		boot_refuse("too little memory");
	if (is_version_3())
		start_version_3();
	else
		start_version_2();
	set_priority_limit(ANY_PRIORITY);
}
