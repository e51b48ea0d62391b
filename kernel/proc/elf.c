/* The ELF parser. It validates every value, so that exec can trust the result. */
#include "kernel/proc/elf.h"

#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"
#include "kernel/proc/elf_format.h"

#define MAX_HEADERS 64

static bool fetch(const struct elf_file *file, void *to, size_t bytes, uint64_t offset)
{
	if (!range_fits(offset, bytes, file->bytes))
		return false;
	file->read(file->context, to, bytes, offset);
	return true;
}

/* Reads an ELF header or a program header, in either width. */
static bool fetch_header(const struct elf_file *file, const struct elf_image *image, void *to,
			 const struct compat_layout *layout, uint64_t offset)
{
	uint8_t packed[sizeof(struct compat_elf32_hdr)];

	if (!image->is_32_bit)
		return fetch(file, to, layout->bytes, offset);
	if (!fetch(file, packed, layout->compat_bytes, offset))
		return false;
	compat_unpack(to, packed, layout);
	return true;
}

static bool read_file_header(const struct elf_file *file, struct elf64_ehdr *header,
			     struct elf_image *image)
{
	static const uint8_t magic[] = { 0x7f, 'E', 'L', 'F' };
	uint8_t *ident = header->e_ident;

	if (!fetch(file, ident, sizeof(header->e_ident), 0) ||
	    memcmp(ident, magic, sizeof(magic)) != 0 || ident[EI_DATA] != ELFDATA2LSB ||
	    (ident[EI_CLASS] != ELFCLASS32 && ident[EI_CLASS] != ELFCLASS64))
		return false;
	image->is_32_bit = ident[EI_CLASS] == ELFCLASS32;
	image->header_bytes = layout_bytes(phdr_layout(), image->is_32_bit);
	return fetch_header(file, image, header, ehdr_layout(), 0) &&
	       (header->e_type == ET_EXEC || header->e_type == ET_DYN) &&
	       header->e_phentsize == image->header_bytes && header->e_phnum <= MAX_HEADERS &&
	       header->e_phoff < ELF_ADDRESS_LIMIT;
}

static bool add_segment(const struct elf_file *file, const struct elf64_phdr *header,
			struct elf_image *image)
{
	if (image->segment_count == ELF_MAX_SEGMENTS || header->p_filesz > header->p_memsz ||
	    !range_fits(header->p_offset, header->p_filesz, file->bytes) ||
	    !range_fits(header->p_vaddr, header->p_memsz, ELF_ADDRESS_LIMIT) ||
	    header->p_vaddr < image->end ||
	    header->p_vaddr % PAGE_BYTES != header->p_offset % PAGE_BYTES)
		return false;
	image->segments[image->segment_count++] = (struct elf_segment){
		.address = header->p_vaddr,
		.memory_bytes = header->p_memsz,
		.offset = header->p_offset,
		.file_bytes = header->p_filesz,
		.writable = header->p_flags & PF_W,
		.executable = header->p_flags & PF_X,
	};
	image->end = header->p_vaddr + header->p_memsz;
	return true;
}

static bool read_interpreter(const struct elf_file *file, const struct elf64_phdr *header,
			     struct elf_image *image)
{
	return header->p_filesz >= 2 && header->p_filesz <= sizeof(image->interpreter) &&
	       fetch(file, image->interpreter, header->p_filesz, header->p_offset) &&
	       !image->interpreter[header->p_filesz - 1];
}

int elf_parse(const struct elf_file *file, struct elf_image *image)
{
	struct elf64_ehdr header;
	bool entry_is_code = false;

	memset(image, 0, sizeof(*image));
	if (!read_file_header(file, &header, image))
		return -ENOEXEC;
	image->relocatable = header.e_type == ET_DYN;
	image->machine = header.e_machine;
	image->flags = header.e_flags;
	image->entry = header.e_entry;
	image->header_count = header.e_phnum;
	/* As on Linux, a 32-bit program with no PT_GNU_STACK header may run code on its stack. */
	image->executable_stack = image->is_32_bit;

	for (size_t i = 0; i < header.e_phnum; i++) {
		struct elf64_phdr phdr;

		if (!fetch_header(file, image, &phdr, phdr_layout(),
				  header.e_phoff + i * image->header_bytes))
			return -ENOEXEC;
		if (phdr.p_type == PT_INTERP && !read_interpreter(file, &phdr, image))
			return -ENOEXEC;
		if (phdr.p_type == PT_GNU_STACK)
			image->executable_stack = phdr.p_flags & PF_X;
		if (phdr.p_type != PT_LOAD || !phdr.p_memsz)
			continue;
		if (!add_segment(file, &phdr, image))
			return -ENOEXEC;
		if (header.e_phoff - phdr.p_offset < phdr.p_filesz)
			image->headers_address = phdr.p_vaddr + header.e_phoff - phdr.p_offset;
		if (header.e_entry - phdr.p_vaddr < phdr.p_filesz && (phdr.p_flags & PF_X))
			entry_is_code = true;
	}
	return entry_is_code ? 0 : -ENOEXEC;
}
