/* The ELF parser: after it, exec can trust every number. */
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

	return !memcmp(header->identity, little_endian_64, sizeof(little_endian_64)) &&
	       (header->type == ET_EXEC || header->type == ET_DYN) &&
	       header->machine == ELF_MACHINE && header->header_bytes == ELF_PROGRAM_HEADER_BYTES &&
	       header->header_count <= MAX_HEADERS && header->headers_offset < ELF_ADDRESS_LIMIT;
}

static bool add_segment(const struct elf_file *file, const struct elf64_phdr *header,
			struct elf_image *image)
{
	if (image->segment_count == ELF_MAX_SEGMENTS || header->file_bytes > header->memory_bytes ||
	    !range_fits(header->offset, header->file_bytes, file->bytes) ||
	    !range_fits(header->address, header->memory_bytes, ELF_ADDRESS_LIMIT) ||
	    header->address < image->end ||
	    header->address % PAGE_BYTES != header->offset % PAGE_BYTES)
		return false;
	image->segments[image->segment_count++] = (struct elf_segment){
		.address = header->address,
		.memory_bytes = header->memory_bytes,
		.offset = header->offset,
		.file_bytes = header->file_bytes,
		.writable = header->flags & PF_W,
		.executable = header->flags & PF_X,
	};
	image->end = header->address + header->memory_bytes;
	return true;
}

static bool read_interpreter(const struct elf_file *file, const struct elf64_phdr *header,
			     struct elf_image *image)
{
	return header->file_bytes >= 2 && header->file_bytes <= sizeof(image->interpreter) &&
	       fetch(file, image->interpreter, header->file_bytes, header->offset) &&
	       !image->interpreter[header->file_bytes - 1];
}

int elf_parse(const struct elf_file *file, struct elf_image *image)
{
	struct elf64_ehdr header;
	bool entry_is_code = false;

	memset(image, 0, sizeof(*image));
	if (!fetch(file, &header, sizeof(header), 0) || !is_program(&header))
		return -ENOEXEC;
	image->relocatable = header.type == ET_DYN;
	image->entry = header.entry;
	image->header_count = header.header_count;

	for (size_t i = 0; i < header.header_count; i++) {
		struct elf64_phdr part;

		if (!fetch(file, &part, sizeof(part), header.headers_offset + i * sizeof(part)))
			return -ENOEXEC;
		if (part.type == PT_INTERP && !read_interpreter(file, &part, image))
			return -ENOEXEC;
		if (part.type == PT_GNU_STACK)
			image->executable_stack = part.flags & PF_X;
		if (part.type != PT_LOAD || !part.memory_bytes)
			continue;
		if (!add_segment(file, &part, image))
			return -ENOEXEC;
		if (header.headers_offset - part.offset < part.file_bytes)
			image->headers_address = part.address + header.headers_offset - part.offset;
		if (header.entry - part.address < part.file_bytes && (part.flags & PF_X))
			entry_is_code = true;
	}
	return entry_is_code ? 0 : -ENOEXEC;
}
