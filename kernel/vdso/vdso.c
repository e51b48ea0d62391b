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

enum {
	DATA_PAGE,
	CODE_PAGE,
	VECTORS_PAGE,
	PAGES = HAS_COMPAT ? VECTORS_PAGE + 1 : VECTORS_PAGE
};

/* Defined in image.S. */
extern const struct elf64_ehdr vdso_image;
/* Defined by an architecture that runs 32-bit programs. */
extern const char compat_vectors_start[], compat_vectors_end[];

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
					     .never_writable = true };

	return mm_map(mm, address, address + PAGE_BYTES, &backing);
}

int vdso_map(struct mm *mm)
{
	if (mm->abi->compat)
		return map_page(mm, mm->abi->user_end, VECTORS_PAGE, PROT_READ | PROT_EXEC);

	int error = map_page(mm, VDSO_ADDRESS - PAGE_BYTES, DATA_PAGE, PROT_READ);

	return error ? error : map_page(mm, VDSO_ADDRESS, CODE_PAGE, PROT_READ | PROT_EXEC);
}

const char *vdso_vma_name(const struct vma *vma)
{
	static const char *const names[] = { "[vvar]", "[vdso]", "[vectors]" };

	return vma->backing.object == &object ? names[vma->backing.first_index] : NULL;
}

uintptr_t vdso_signal_return(void)
{
	return VDSO_ADDRESS + vdso_image.e_entry;
}

void vdso_update_clock(void)
{
	if (frames[DATA_PAGE] && !time_is_virtual)
		*(struct vdso_data *)phys_to_virt(frames[DATA_PAGE]) =
			(struct vdso_data){ clock_scale, clock_boot_date_ns() };
}

static void vdso_init(void)
{
	/* The first reference is never dropped, so no release method is needed. */
	static const struct vm_object_ops ops = { .page = object_page };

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
	}
	memcpy(phys_to_virt(frames[CODE_PAGE]), &vdso_image, PAGE_BYTES);
	vdso_update_clock();
}
INITCALL(INIT_FILES, vdso_init);
