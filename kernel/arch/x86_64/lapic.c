/* The processor's local APIC: it receives messages and the I/O APIC's lines, and has a timer. */
#include "kernel/arch/cpu.h"
#include "kernel/arch/io.h"
#include "kernel/arch/x86_64/controllers.h"
#include "kernel/lib/log.h"
#include "kernel/mm/vmap.h"

#define MSR_APIC_BASE 0x1b
#define MSR_X2APIC 0x800
#define BASE_X2APIC BIT(10)

#define REG_ID 0x20
#define REG_PRIORITY 0x80
#define REG_END 0xb0
#define REG_SPURIOUS 0xf0
#define REG_TIMER 0x320
#define REG_LINT0 0x350
#define REG_LINT1 0x360
#define REG_TIMER_START 0x380
#define REG_TIMER_LEFT 0x390
#define REG_TIMER_DIVIDER 0x3e0

#define SPURIOUS_ENABLE BIT(8)
#define MASKED BIT(16)
#define DELIVER_NMI 0x400
#define DELIVER_PIC 0x700
#define DIVIDE_BY_1 0xb

static void __iomem *registers; /* NULL if the firmware left it in x2APIC mode */

static uint32_t get(unsigned reg)
{
	return registers ? mmio_read32(registers + reg) : (uint32_t)msr_read(MSR_X2APIC + reg / 16);
}

static void put(unsigned reg, uint32_t value)
{
	if (registers)
		mmio_write32(registers + reg, value);
	else
		msr_write(MSR_X2APIC + reg / 16, value);
}

uint32_t lapic_id(void)
{
	return registers ? get(REG_ID) >> 24 : get(REG_ID);
}

void lapic_finish(void)
{
	put(REG_END, 0);
}

void lapic_timer_init(unsigned vector)
{
	put(REG_TIMER_START, 0);
	put(REG_TIMER_DIVIDER, DIVIDE_BY_1);
	put(REG_TIMER, vector);
}

void lapic_timer_start(uint32_t count)
{
	put(REG_TIMER_START, count);
}

uint32_t lapic_timer_left(void)
{
	return get(REG_TIMER_LEFT);
}

void lapic_init(bool behind_pic)
{
	uint64_t base = msr_read(MSR_APIC_BASE);

	if (!(base & BASE_X2APIC)) {
		registers = vmap_registers(ROUND_DOWN(base, PAGE_BYTES), PAGE_BYTES);
		ASSERT(registers);
	}
	put(REG_SPURIOUS, SPURIOUS_ENABLE | VECTOR_SPURIOUS);
	put(REG_TIMER, MASKED);
	put(REG_LINT0, behind_pic ? DELIVER_PIC : MASKED);
	put(REG_LINT1, DELIVER_NMI);
	put(REG_PRIORITY, 0);
}
