/* The kernel without its displays: the serial port, the clock, page tables and traps. */
#include "kernel.h"

#define UART ((volatile char *)0x10000000)
#define NS_PER_TICK 100
#define NAP_TICKS 1000
#define GIB (1UL << 30)
#define PTE_EXECUTABLE 0x08UL
#define SIE_TIMER 0x20
#define LOAD_PAGE_FAULT 13
#define STORE_PAGE_FAULT 15

/* SBI extensions, and a function of each. */
#define SBI_SET_TIMER 0x54494d45, 0
#define SBI_HART_START 0x48534d, 0
#define SBI_REMOTE_SFENCE_VMA 0x52464e43, 1

extern char start[];

_Alignas(PAGE) unsigned long root_table[PAGE / 8];
struct window windows[HARTS];

static _Alignas(PAGE) unsigned long middle_table[PAGE / 8], stack_table[PAGE / 8];
static _Alignas(PAGE) volatile char stacks[HARTS][PAGE];

static void sbi(long extension, long function, long first, long second, long third, long fourth)
{
	register long a0 __asm__("a0") = first, a1 __asm__("a1") = second;
	register long a2 __asm__("a2") = third, a3 __asm__("a3") = fourth;
	register long a6 __asm__("a6") = function, a7 __asm__("a7") = extension;

	__asm__ volatile("ecall"
			 : "+r"(a0), "+r"(a1)
			 : "r"(a2), "r"(a3), "r"(a6), "r"(a7)
			 : "memory");
}

void print(const char *text)
{
	while (*text)
		*UART = *text++;
}

void print_number(const char *label, unsigned long number)
{
	unsigned long unit = 1;

	print(label);
	while (number / unit >= 10)
		unit *= 10;
	for (; unit; unit /= 10)
		*UART = (char)('0' + number / unit % 10);
}

void panic(const char *why)
{
	print("smp: FAILED: ");
	print(why);
	print("\n");
	for (;;)
		nap();
}

unsigned long long now_ns(void)
{
	unsigned long ticks;

	__asm__ volatile("rdtime %0" : "=r"(ticks));
	return ticks * NS_PER_TICK;
}

/* Interrupts stay off, but a pending one still ends a wfi. */
void nap(void)
{
	sbi(SBI_SET_TIMER, (long)(now_ns() / NS_PER_TICK + NAP_TICKS), 0, 0, 0);
	__asm__ volatile("csrs sie, %0; wfi" : : "r"(SIE_TIMER) : "memory");
}

/* OpenSBI interrupts every hart in machine mode, and returns when all have flushed. */
void shoot_down_tlbs(void)
{
	__atomic_thread_fence(__ATOMIC_SEQ_CST);
	sbi(SBI_REMOTE_SFENCE_VMA, (1 << HARTS) - 1, 0, 0, -1);
}

unsigned long deepest_stack_bytes(void)
{
	for (unsigned long offset = 0; offset < PAGE; offset++)
		for (int hart = 0; hart < HARTS; hart++)
			if (stacks[hart][offset])
				return PAGE - offset;
	return 0;
}

void boot(void)
{
	for (unsigned long i = 0; i < STACKS / GIB; i++)
		root_table[i] = PTE_OF(i * GIB) | PTE_WRITABLE_DATA | PTE_EXECUTABLE | PTE_DIRTY;
	root_table[STACKS / GIB] = PTE_OF(middle_table) | PTE_VALID;
	middle_table[0] = PTE_OF(stack_table) | PTE_VALID;
	for (int hart = 0; hart < HARTS; hart++) {
		stack_table[2 * hart + 1] = PTE_OF(stacks[hart]) | PTE_WRITABLE_DATA | PTE_DIRTY;
		middle_table[1 + hart] = PTE_OF(windows[hart].entries) | PTE_VALID;
	}
	__atomic_thread_fence(__ATOMIC_SEQ_CST);
	for (int hart = 0; hart < HARTS; hart++)
		sbi(SBI_HART_START, hart, (long)start, 0, 0); /* fails for this hart */
}

/* Some CPUs set the dirty bit themselves. Others fault, and leave that to the kernel. */
static int set_dirty(struct window *window, unsigned long offset)
{
	unsigned long *entry = &window->entries[offset / PAGE];
	unsigned long old = __atomic_load_n(entry, __ATOMIC_RELAXED);

	return (old & PTE_VALID) && __atomic_compare_exchange_n(entry, &old, old | PTE_DIRTY, 0,
								__ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

void trap(unsigned long cause, unsigned long address)
{
	unsigned long index = (address - WINDOWS) / WINDOW_BYTES, offset = address % WINDOW_BYTES;

	if ((cause != LOAD_PAGE_FAULT && cause != STORE_PAGE_FAULT) || index >= HARTS)
		panic("an unexpected trap");
	if (!(cause == STORE_PAGE_FAULT && set_dirty(&windows[index], offset)) &&
	    handle_fault(&windows[index], offset))
		panic("a fault outside any mapping");
	__asm__ volatile("sfence.vma %0" : : "r"(address) : "memory");
}
