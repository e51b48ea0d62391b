/* The local APIC driver. It receives MSIs and I/O APIC interrupts, and has a timer. */
#include "kernel/arch/cpu.h"
#include "kernel/arch/io.h"
#include "kernel/arch/x86_64/controllers.h"
#include "kernel/lib/log.h"
#include "kernel/mm/vmap.h"

#define MSR_APIC_BASE 0x1b
#define MSR_X2APIC 0x800
#define BASE_X2APIC BIT(10)

#define REG_ID 0x20
#define REG_TPR 0x80
#define REG_EOI 0xb0
#define REG_SPURIOUS 0xf0
#define REG_LVT_TIMER 0x320
#define REG_LVT_LINT0 0x350
#define REG_LVT_LINT1 0x360
#define REG_INITIAL_COUNT 0x380
#define REG_CURRENT_COUNT 0x390
#define REG_DIVIDE_CONFIG 0x3e0

#define SPURIOUS_ENABLE BIT(8)
#define MASKED BIT(16)
#define DELIVER_NMI 0x400
#define DELIVER_EXTINT 0x700
#define DIVIDE_BY_1 0xb

static void __iomem *registers; /* NULL if the firmware left it in x2APIC mode */

static uint32_t read_reg(unsigned reg)
{
	return registers ? mmio_read32(registers + reg) : (uint32_t)msr_read(MSR_X2APIC + reg / 16);
}

static void write_reg(unsigned reg, uint32_t value)
{
	if (registers)
		mmio_write32(registers + reg, value);
	else
		msr_write(MSR_X2APIC + reg / 16, value);
}

uint32_t lapic_id(void)
{
	return registers ? read_reg(REG_ID) >> 24 : read_reg(REG_ID);
}

void lapic_eoi(void)
{
	write_reg(REG_EOI, 0);
}

void lapic_timer_init(unsigned vector)
{
	write_reg(REG_INITIAL_COUNT, 0);
	write_reg(REG_DIVIDE_CONFIG, DIVIDE_BY_1);
	write_reg(REG_LVT_TIMER, vector);
}

void lapic_timer_start(uint32_t count)
{
	write_reg(REG_INITIAL_COUNT, count);
}

uint32_t lapic_timer_remaining(void)
{
	return read_reg(REG_CURRENT_COUNT);
}

void lapic_init(bool behind_pic)
{
	uint64_t base = msr_read(MSR_APIC_BASE);

	if (!(base & BASE_X2APIC)) {
		registers = vmap_registers(ROUND_DOWN(base, PAGE_BYTES), PAGE_BYTES);
		ASSERT(registers);
	}
	write_reg(REG_SPURIOUS, SPURIOUS_ENABLE | VECTOR_SPURIOUS);
	write_reg(REG_LVT_TIMER, MASKED);
	write_reg(REG_LVT_LINT0, behind_pic ? DELIVER_EXTINT : MASKED);
	write_reg(REG_LVT_LINT1, DELIVER_NMI);
	write_reg(REG_TPR, 0);
}
