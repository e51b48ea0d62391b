/* x86-64 CPU setup: protection features, the GDT, TSS and IDT, and the system call entry. */
#include "kernel/arch/cpu.h"

#include "boot/refuse.h"
#include "kernel/arch/trap.h"
#include "kernel/lib/string.h"
#include "kernel/mm/vmap.h"

#define MSR_PAT 0x277
#define MSR_EFER 0xc0000080
#define MSR_STAR 0xc0000081
#define MSR_LSTAR 0xc0000082
#define MSR_FMASK 0xc0000084

#define EFER_SCE BIT(0)
#define EFER_NXE BIT(11)

#define CR4_PAE BIT(5)
#define CR4_MCE BIT(6) /* without it, a hardware error silently resets the machine */
#define CR4_OSFXSR BIT(9)
#define CR4_OSXMMEXCPT BIT(10)
#define CR4_OSXSAVE BIT(18)
#define CR4_SMEP BIT(20)
#define CR4_SMAP BIT(21)

#define CPUID_1_EDX_MACHINE_CHECK BIT(7)
#define CPUID_1_EDX_APIC BIT(9)
#define CPUID_1_ECX_XSAVE BIT(26)
#define CPUID_1_ECX_AVX BIT(28)
#define CPUID_1_ECX_HYPERVISOR BIT(31)
#define CPUID_7_EBX_AVX2 BIT(5)
#define CPUID_7_EBX_SMEP BIT(7)
#define CPUID_7_EBX_SMAP BIT(20)
#define CPUID_HYPERVISOR 0x40000000
#define CPUID_EXTENDED 0x80000000
#define CPUID_EXTENDED_1 0x80000001
#define CPUID_POWER 0x80000007
#define CPUID_POWER_EDX_INVARIANT_TSC BIT(8)

/* The PAT's reset value, except that entry 1 (CACHING_WRITE_COMBINED) is write-combining. */
#define PAT_VALUE 0x0007040600070106

#define GATE_KERNEL 0x8e
#define GATE_USER 0xee
#define DESCRIPTOR_TSS 0x89UL
#define EMERGENCY_STACK_BYTES (16 * KIB)

struct cpuid {
	uint32_t eax, ebx, ecx, edx;
};

struct tss {
	uint32_t reserved;
	void *rsp0; /* vectors.S depends on this offset */
	uint64_t unused[3];
	void *ist[7];
	uint16_t reserved_too[5], io_map_base;
} __packed;

struct idt_gate {
	uint16_t offset_low, selector;
	uint8_t ist, type;
	uint16_t offset_middle;
	uint32_t offset_high, reserved;
};

struct table_pointer {
	uint16_t limit;
	void *base;
} __packed;

extern struct tss tss;

struct cpu_features cpu;
struct tss tss = { .io_map_base = sizeof(struct tss) };

static struct idt_gate idt[VECTOR_COUNT];
static uint64_t gdt[TSS_SELECTOR / 8 + 2] = {
	[KERNEL_CODE / 8] = 0x00af9b000000ffff,
	[KERNEL_DATA / 8] = 0x00cf93000000ffff,
	[USER_DATA / 8] = 0x00cff3000000ffff,
	[USER_CODE / 8] = 0x00affb000000ffff,
};

static struct cpuid cpuid(uint32_t leaf)
{
	struct cpuid result;

	__asm__("cpuid"
		: "=a"(result.eax), "=b"(result.ebx), "=c"(result.ecx), "=d"(result.edx)
		: "a"(leaf), "c"(0));
	return result;
}

static void require_features(void)
{
	static const struct {
		uint32_t leaf, edx_bit;
		const char *name;
	} needed[] = {
		{ 1, 0, "FPU" },
		{ 1, 4, "TSC" },
		{ 1, 16, "PAT" },
		{ 1, 24, "FXSR" },
		{ 1, 25, "SSE" },
		{ 1, 26, "SSE2" },
		{ CPUID_EXTENDED_1, 11, "SYSCALL" },
		{ CPUID_EXTENDED_1, 20, "NX (no-execute)" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(needed); i++)
		if (!(cpuid(needed[i].leaf).edx & BIT(needed[i].edx_bit)))
			boot_refuse("the CPU lacks %s", needed[i].name);
}

static void enable_features(void)
{
	uint32_t extended = cpuid(0).eax >= 7 ? cpuid(7).ebx : 0;
	struct cpuid basic = cpuid(1), hypervisor = cpuid(CPUID_HYPERVISOR);
	uint64_t cr4 = CR4_PAE | CR4_OSFXSR | CR4_OSXMMEXCPT;

	cpu.basic_features = basic.edx;
	cpu.apic = basic.edx & CPUID_1_EDX_APIC;
	cpu.smap = extended & CPUID_7_EBX_SMAP;
	cpu.xsave = basic.ecx & CPUID_1_ECX_XSAVE;
	cpu.avx = cpu.xsave && (basic.ecx & CPUID_1_ECX_AVX);
	cpu.avx2 = cpu.avx && (extended & CPUID_7_EBX_AVX2);
	cpu.invariant_tsc = (basic.ecx & CPUID_1_ECX_HYPERVISOR) ||
			    (cpuid(CPUID_EXTENDED).eax >= CPUID_POWER &&
			     (cpuid(CPUID_POWER).edx & CPUID_POWER_EDX_INVARIANT_TSC));
	cpu.emulated = !memcmp((char *)&hypervisor + sizeof(hypervisor.eax), "TCGTCGTCGTCG", 12);

	cr4 |= (cpu.xsave ? CR4_OSXSAVE : 0) | (cpu.smap ? CR4_SMAP : 0) |
	       (extended & CPUID_7_EBX_SMEP ? CR4_SMEP : 0) |
	       (basic.edx & CPUID_1_EDX_MACHINE_CHECK ? CR4_MCE : 0);
	__asm__ volatile("mov %0, %%cr4" : : "r"(cr4));
	msr_write(MSR_EFER, msr_read(MSR_EFER) | EFER_SCE | EFER_NXE);
	msr_write(MSR_PAT, PAT_VALUE);
}

static void load_gdt(void)
{
	struct table_pointer pointer = { sizeof(gdt) - 1, gdt };
	uintptr_t base = (uintptr_t)&tss;

	gdt[TSS_SELECTOR / 8] = (sizeof(tss) - 1) | (base & 0xffffff) << 16 | DESCRIPTOR_TSS << 40 |
				(base >> 24 & 0xff) << 56;
	gdt[TSS_SELECTOR / 8 + 1] = base >> 32;
	__asm__ volatile("lgdt %0; ltr %w1; lldt %w2"
			 :
			 : "m"(pointer), "r"(TSS_SELECTOR), "r"(0)
			 : "memory");
}

static void load_idt(void)
{
	struct table_pointer pointer = { sizeof(idt) - 1, idt };

	for (size_t vector = 0; vector < VECTOR_COUNT; vector++) {
		uintptr_t stub = (uintptr_t)vector_stubs + vector * VECTOR_STUB_BYTES;

		idt[vector] = (struct idt_gate){
			.offset_low = (uint16_t)stub,
			.offset_middle = (uint16_t)(stub >> 16),
			.offset_high = (uint32_t)(stub >> 32),
			.selector = KERNEL_CODE,
			.type = vector == VECTOR_BREAKPOINT ? GATE_USER : GATE_KERNEL,
		};
	}
	__asm__ volatile("lidt %0" : : "m"(pointer) : "memory");
}

void cpu_init_traps(void)
{
	load_gdt();
	load_idt();
}

void cpu_init_features(void)
{
	require_features();
	enable_features();
	fpu_init();
	msr_write(MSR_STAR, (uint64_t)(USER_DATA - 8) << 48 | (uint64_t)KERNEL_CODE << 32);
	msr_write(MSR_LSTAR, (uintptr_t)syscall_entry);
	msr_write(MSR_FMASK, FLAG_TRAP | FLAG_INTERRUPTS | FLAG_DIRECTION | FLAG_NESTED_TASK |
				     FLAG_ALIGNMENT_CHECK);
}

void cpu_init_emergency_stack(void)
{
	void *stack = vmap_alloc(EMERGENCY_STACK_BYTES);

	if (!stack)
		boot_refuse("too little memory");
	tss.ist[0] = stack + EMERGENCY_STACK_BYTES;
	idt[VECTOR_NMI].ist = 1;
	idt[VECTOR_DOUBLE_FAULT].ist = 1;
	idt[VECTOR_MACHINE_CHECK].ist = 1;
}

void trap_frame_make_current(struct trap_frame *frame)
{
	tss.rsp0 = &frame->fs_base;
	msr_write(MSR_FS_BASE, frame->fs_base);
}

uint64_t cpu_capabilities(void)
{
	return cpu.basic_features;
}

enum pixel_tier cpu_highest_tier(void)
{
	return cpu.avx2 ? PIXEL_TIER_AVX2 : PIXEL_TIER_SSE2;
}

enum pixel_tier cpu_fastest_tier(void)
{
	return cpu.emulated ? PIXEL_TIER_WORDS : cpu_highest_tier();
}

_Noreturn void cpu_halt(void)
{
	for (;;)
		__asm__ volatile("cli; hlt");
}
