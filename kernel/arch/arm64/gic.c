/*
 * The driver for Arm's Generic Interrupt Controller, GICv2 or GICv3. In version 3, the CPU
 * interface is a set of system registers, and a redistributor controls the 32 private interrupts.
 */
#include "boot/refuse.h"
#include "boot/virt/machine.h"
#include "drivers/io.h"
#include "kernel/arch/cpu.h"
#include "kernel/arch/irq.h"
#include "kernel/mm/vmap.h"

/* Distributor registers. A redistributor's SGI frame also has IGROUPR to IPRIORITYR. */
#define GIC_CTLR 0
#define CTLR_ENABLE_V2 0x01
#define CTLR_ENABLE_V3 0x12 /* group 1, with affinity routing */
#define GICD_TYPER 0x004
#define TYPER_LINES(type) (32 * (((type)&31) + 1))
#define GICD_IGROUPR 0x080
#define GICD_ISENABLER 0x100
#define GICD_ICENABLER 0x180
#define GICD_IPRIORITYR 0x400
#define GICD_ITARGETSR 0x800
#define GICD_IROUTER 0x6000
#define DISTRIBUTOR_BYTES (32 * KIB)

/* GICv2 CPU interface registers. Its CTLR has the same offset as the distributor's. */
#define GICC_PMR 0x04
#define GICC_IAR 0x0c
#define GICC_EOIR 0x10

/* GICv3 redistributor registers. */
#define GICR_WAKER 0x14
#define WAKER_CHILDREN_ASLEEP BIT(2)
#define WAKE_POLLS 1000000
#define GICR_SGI_FRAME (64 * KIB)

#define PRIVATE_LINES 32
#define FIRST_SPECIAL_ID 1020 /* this ID and higher ones are not interrupts */
#define LINE_MASK 0x3ff
#define PRIORITY 0x80
#define ANY_PRIORITY 0xff
#define AFFINITY 0xffffff
#define PENDING BIT(7) /* in ISR_EL1 */
#define MAX_PER_POLL 8

/* per_cpu is the CPU interface (v2) or the redistributor (v3). */
static uint8_t __iomem *distributor, *per_cpu;

static bool is_version_3(void)
{
	return virt.controller.kind == CONTROLLER_GIC_3;
}

unsigned irq_line_count(void)
{
	return MIN(TYPER_LINES(mmio_read32(distributor + GICD_TYPER)), FIRST_SPECIAL_ID);
}

/* Routes a shared interrupt to this CPU. On GICv2, the first ITARGETSR reads as this CPU's bit. */
static void route_here(unsigned line)
{
	if (is_version_3())
		mmio_write32(distributor + GICD_IROUTER + line * sizeof(uint64_t),
			     sysreg_read(mpidr_el1) & AFFINITY);
	else
		mmio_write8(distributor + GICD_ITARGETSR + line,
			    mmio_read8(distributor + GICD_ITARGETSR));
}

void irq_enable(unsigned number, bool enabled)
{
	uint8_t __iomem *lines =
		is_version_3() && number < PRIVATE_LINES ? per_cpu + GICR_SGI_FRAME : distributor;
	size_t word = number / 32 * sizeof(uint32_t);

	if (number >= PRIVATE_LINES)
		route_here(number);
	if (is_version_3())
		mmio_write32(lines + GICD_IGROUPR + word, UINT32_MAX);
	mmio_write8(lines + GICD_IPRIORITYR + number, PRIORITY);
	mmio_write32(lines + (enabled ? GICD_ISENABLER : GICD_ICENABLER) + word, BIT(number % 32));
}

static void handle_one(void)
{
	uint32_t iar = is_version_3() ? sysreg_read(icc_iar1_el1) : mmio_read32(per_cpu + GICC_IAR);

	if ((iar & LINE_MASK) >= FIRST_SPECIAL_ID)
		return;
	memory_fence();
	irq_run_handlers(iar & LINE_MASK);
	if (is_version_3())
		sysreg_write(icc_eoir1_el1, iar);
	else
		mmio_write32(per_cpu + GICC_EOIR, iar);
	sysreg_sync();
}

/* The loop is bounded, so that a stuck interrupt cannot monopolise the CPU. */
void interrupts_handle(void)
{
	for (int i = 0; i < MAX_PER_POLL && (sysreg_read(isr_el1) & PENDING); i++)
		handle_one();
}

static void set_priority_mask(unsigned limit)
{
	if (is_version_3())
		sysreg_write(icc_pmr_el1, limit);
	else
		mmio_write32(per_cpu + GICC_PMR, limit);
}

void interrupts_stop(void)
{
	if (per_cpu)
		set_priority_mask(0);
}

static void start_version_2(void)
{
	mmio_write32(distributor + GIC_CTLR, CTLR_ENABLE_V2);
	mmio_write32(per_cpu + GIC_CTLR, CTLR_ENABLE_V2);
}

/* The boot CPU is the first one, so it uses the first redistributor. */
static void start_version_3(void)
{
	mmio_write32(distributor + GIC_CTLR, CTLR_ENABLE_V3);
	mmio_write32(per_cpu + GICR_WAKER, 0);
	for (int i = 0;
	     i < WAKE_POLLS && (mmio_read32(per_cpu + GICR_WAKER) & WAKER_CHILDREN_ASLEEP); i++)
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
	per_cpu =
		vmap_registers(ranges[1].start, (is_version_3() ? GICR_SGI_FRAME : 0) + PAGE_BYTES);
	if (!distributor || !per_cpu)
		boot_refuse("too little memory");
	if (is_version_3())
		start_version_3();
	else
		start_version_2();
	set_priority_mask(ANY_PRIORITY);
}
