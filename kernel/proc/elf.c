/* The ELF parser. It validates every value, so that exec can trust the result. */
#include "kernel/proc/elf.h"

#include "kernel/arch/abi.h"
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

static bool is_program(const struct elf64_ehdr *header)
{
	static const uint8_t little_endian_64[] = { 0x7f, 'E', 'L', 'F', ELFCLASS64, ELFDATA2LSB };

	return !memcmp(header->e_ident, little_endian_64, sizeof(little_endian_64)) &&
	       (header->e_type == ET_EXEC || header->e_type == ET_DYN) &&
	       header->e_machine == ELF_MACHINE &&
	       header->e_phentsize == ELF_PROGRAM_HEADER_BYTES && header->e_phnum <= MAX_HEADERS &&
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
	if (!fetch(file, &header, sizeof(header), 0) || !is_program(&header))
		return -ENOEXEC;
	image->relocatable = header.e_type == ET_DYN;
	image->entry = header.e_entry;
	image->header_count = header.e_phnum;

	for (size_t i = 0; i < header.e_phnum; i++) {
		struct elf64_phdr phdr;

		if (!fetch(file, &phdr, sizeof(phdr), header.e_phoff + i * sizeof(phdr)))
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
