/* Sets up the vDSO's data and code pages, and maps them into programs. */
#include "kernel/vdso/vdso.h"

#include "kernel/arch/clock.h"
#include "kernel/arch/clockevent.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/init.h"
#include "kernel/lib/log.h"
#include "kernel/lib/string.h"
#include "kernel/mm/page_frame.h"
#include "kernel/mm/page_table.h"
#include "kernel/proc/elf_format.h"
#include "kernel/time/time.h"
#include "kernel/vdso/data.h"

/* This address avoids conflicts with the top of the stack in a direct-mapped TLB such as QEMU's. */
#define VDSO_ADDRESS (MMAP_END - 96 * PAGE_BYTES)
#define COMPAT_VDSO_ADDRESS 0xffff4000 /* its code depends on this */

enum {
	SPENDING_PAGE,
	DATA_PAGE,
	CODE_PAGE,
	COMPAT_CODE_PAGE,
	VECTORS_PAGE,
	PAGES = HAS_COMPAT ? VECTORS_PAGE + 1 : CODE_PAGE + 1
};

_Static_assert(offsetof(struct vdso_data, budget) == 32 && sizeof(struct vdso_budget) == 40,
	       "the 32-bit vDSO has these offsets in its instructions");

/* Defined in image.S. */
extern const struct elf64_ehdr vdso_image;
/* Defined by an architecture that runs 32-bit programs. */
extern const char compat_vectors_start[], compat_vectors_end[];
extern const char compat_vdso_start[], compat_vdso_end[];

struct vdso_data *vdso_shared_data;
union vdso_spending *vdso_shared_spending;

static struct vm_object object;
static uintptr_t frames[VECTORS_PAGE + 1];

static int object_page(struct vm_object *unused, size_t index, uint64_t *entry)
{
	if (index >= PAGES)
		return -ENXIO;
	*entry = page_frame_pte(frames[index]);
	return 0;
}

static int map_page(struct mm *mm, uintptr_t address, size_t index, unsigned protection)
{
	const struct vma_backing backing = { &object, index, protection, .shared = true,
					     .never_writable = !(protection & PROT_WRITE) };

	return mm_map(mm, address, address + PAGE_BYTES, &backing);
}

uintptr_t vdso_address(const struct mm *mm)
{
	if (mm->abi->compat)
		return time_is_virtual ? COMPAT_VDSO_ADDRESS : 0;
	return VDSO_ADDRESS;
}

int vdso_map(struct mm *mm)
{
	uintptr_t code = vdso_address(mm);
	bool compat = mm->abi->compat;
	int error = 0;

	if (compat)
		error = map_page(mm, mm->abi->user_end, VECTORS_PAGE, PROT_READ | PROT_EXEC);
	if (!error && time_is_virtual)
		error = map_page(mm, code - 2 * PAGE_BYTES, SPENDING_PAGE, PROT_READ | PROT_WRITE);
	if (!error && code)
		error = map_page(mm, code - PAGE_BYTES, DATA_PAGE, PROT_READ);
	if (!error && code)
		error = map_page(mm, code, compat ? COMPAT_CODE_PAGE : CODE_PAGE,
				 PROT_READ | PROT_EXEC);
	return error;
}

const char *vdso_vma_name(const struct vma *vma)
{
	static const char *const names[] = { "[vvar]", "[vvar]", "[vdso]", "[vdso]", "[vectors]" };

	return vma->backing.object == &object ? names[vma->backing.first_index] : NULL;
}

uintptr_t vdso_signal_return(void)
{
	return VDSO_ADDRESS + vdso_image.e_entry;
}

void vdso_update_clock(void)
{
	if (!vdso_shared_data)
		return;
	vdso_shared_data->boot_date_ns = time_boot_date_ns();
	if (!time_is_virtual)
		vdso_shared_data->scale = clock_scale;
}

static void vdso_init(void)
{
	/* The first reference is never dropped, so no release method is needed. */
	static const struct vm_object_ops ops = { .page = object_page, .dont_expand = true };

	vm_object_init(&object, &ops);
	for (size_t i = 0; i < PAGES; i++) {
		frames[i] = page_frame_alloc();
		ASSERT(frames[i]);
		page_frame_pin(frames[i]);
		memset(phys_to_virt(frames[i]), 0, PAGE_BYTES);
	}
	if (HAS_COMPAT) {
		size_t bytes = (size_t)(compat_vectors_end - compat_vectors_start);

		memcpy(phys_to_virt(frames[VECTORS_PAGE] + PAGE_BYTES - bytes),
		       compat_vectors_start, bytes);
		memcpy(phys_to_virt(frames[COMPAT_CODE_PAGE]), compat_vdso_start,
		       (size_t)(compat_vdso_end - compat_vdso_start));
	}
	memcpy(phys_to_virt(frames[CODE_PAGE]), &vdso_image, PAGE_BYTES);
	vdso_shared_data = phys_to_virt(frames[DATA_PAGE]);
	vdso_shared_spending =
		phys_to_virt(frames[SPENDING_PAGE] + PAGE_BYTES - sizeof(*vdso_shared_spending));
	vdso_update_clock();
}
INITCALL(INIT_FILES, vdso_init);
