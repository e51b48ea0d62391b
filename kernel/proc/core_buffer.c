/* Builds the parts of a core file in memory, with the word size of the process that it describes.
 */
#include "kernel/lib/string.h"
#include "kernel/proc/core.h"

static size_t size_of(const struct core_buffer *buffer, const struct compat_layout *layout)
{
	return layout_bytes(layout, buffer->abi->compat);
}

static void put_struct(struct core_buffer *buffer, size_t offset, const void *data,
		       const struct compat_layout *layout)
{
	if (!range_fits(offset, size_of(buffer, layout), buffer->capacity))
		return;
	if (buffer->abi->compat)
		compat_pack(buffer->data + offset, data, layout);
	else
		memcpy(buffer->data + offset, data, layout->bytes);
}

void core_append(struct core_buffer *buffer, const void *data, size_t bytes)
{
	if (range_fits(buffer->bytes, bytes, buffer->capacity))
		memcpy(buffer->data + buffer->bytes, data, bytes);
	buffer->bytes += bytes;
}

void core_append_struct(struct core_buffer *buffer, const void *data,
			const struct compat_layout *layout)
{
	put_struct(buffer, buffer->bytes, data, layout);
	buffer->bytes += size_of(buffer, layout);
}

void core_append_word(struct core_buffer *buffer, uint64_t word)
{
	core_append(buffer, &word, abi_word_bytes(buffer->abi));
}

size_t core_header_offset(const struct core_buffer *buffer, size_t index)
{
	return size_of(buffer, ehdr_layout()) + index * size_of(buffer, phdr_layout());
}

void core_put_file_header(struct core_buffer *buffer, size_t program_headers)
{
	const struct elf64_ehdr header = {
		.e_ident = { 0x7f, 'E', 'L', 'F', buffer->abi->compat ? ELFCLASS32 : ELFCLASS64,
			     ELFDATA2LSB, EV_CURRENT },
		.e_type = ET_CORE,
		.e_machine = buffer->abi->elf_machine,
		.e_version = EV_CURRENT,
		.e_phoff = core_header_offset(buffer, 0),
		.e_ehsize = (uint16_t)size_of(buffer, ehdr_layout()),
		.e_phentsize = (uint16_t)size_of(buffer, phdr_layout()),
		.e_phnum = (uint16_t)program_headers,
	};

	put_struct(buffer, 0, &header, ehdr_layout());
}

void core_put_header(struct core_buffer *buffer, size_t index, const struct elf64_phdr *header)
{
	put_struct(buffer, core_header_offset(buffer, index), header, phdr_layout());
}

struct elf64_phdr core_get_header(const struct core_buffer *buffer, size_t index)
{
	const char *stored = buffer->data + core_header_offset(buffer, index);
	struct elf64_phdr header;

	if (buffer->abi->compat)
		compat_unpack(&header, stored, phdr_layout());
	else
		memcpy(&header, stored, sizeof(header));
	return header;
}
