/* Fuzzes the ELF parser, and checks each guarantee that exec relies on. */
#include <elf.h>

#include "kernel/proc/elf.h"
#include "tests/fuzz/fuzz.h"

struct input {
	const uint8_t *data;
	size_t bytes;
};

static void read_input(void *context, void *to, size_t bytes, uint64_t offset)
{
	const struct input *input = context;

	HOST_REQUIRE(range_fits(offset, bytes, input->bytes), "a read beyond the end");
	memcpy(to, input->data + offset, bytes);
}

static void check_image(const struct elf_image *image, size_t file_bytes)
{
	uint64_t end = 0;
	bool entry_is_code = false;

	HOST_REQUIRE(image->segment_count <= ELF_MAX_SEGMENTS, "too many segments");
	for (size_t i = 0; i < image->segment_count; i++) {
		const struct elf_segment *s = &image->segments[i];

		HOST_REQUIRE(range_fits(s->offset, s->file_bytes, file_bytes) &&
				     range_fits(s->address, s->memory_bytes, ELF_ADDRESS_LIMIT) &&
				     s->file_bytes <= s->memory_bytes && s->address >= end &&
				     (s->address - s->offset) % PAGE_BYTES == 0,
			     "segment %zu is out of bounds", i);
		end = s->address + s->memory_bytes;
		entry_is_code |= s->executable && image->entry >= s->address && image->entry < end;
	}
	HOST_REQUIRE(entry_is_code, "the entry point is not code");
	HOST_REQUIRE(image->end == end && image->headers_address < end, "a wrong end");
	HOST_REQUIRE(memchr(image->interpreter, 0, sizeof(image->interpreter)), "an endless path");
}

void fuzz_one(const uint8_t *data, size_t bytes)
{
	struct input input = { data, bytes };
	struct elf_image image;
	int error = elf_parse(&(struct elf_file){ bytes, read_input, &input }, &image);

	HOST_REQUIRE(!error || error == -ENOEXEC, "error %d", error);
	if (!error)
		check_image(&image, bytes);
}

struct program {
	Elf64_Ehdr header;
	Elf64_Phdr parts[1 + ELF_MAX_SEGMENTS];
	char interpreter[16];
};

static void seed(uint16_t type, uint64_t base, uint16_t segments)
{
	struct program program = {
		.header = { .e_ident = { 0x7f, 'E', 'L', 'F', ELFCLASS64, ELFDATA2LSB, EV_CURRENT },
			    .e_type = type,
			    .e_machine = EM_X86_64,
			    .e_entry = base + 8,
			    .e_phoff = offsetof(struct program, parts),
			    .e_phentsize = sizeof(Elf64_Phdr),
			    .e_phnum = 1 + segments },
		.parts = { { .p_type = type == ET_DYN ? PT_INTERP : PT_NOTE,
			     .p_offset = offsetof(struct program, interpreter),
			     .p_filesz = sizeof(program.interpreter) } },
		.interpreter = "/lib/loader",
	};

	for (size_t i = 0; i < ELF_MAX_SEGMENTS; i++)
		program.parts[1 + i] = (Elf64_Phdr){ .p_type = PT_LOAD,
						     .p_flags = i ? PF_W : PF_X,
						     .p_vaddr = base + i * PAGE_BYTES,
						     .p_filesz = sizeof(program),
						     .p_memsz = PAGE_BYTES };
	fuzz_seed(&program, sizeof(program));
}

static void seed_32_bit(void)
{
	const struct {
		Elf32_Ehdr header;
		Elf32_Phdr code;
	} program = {
		{ .e_ident = { 0x7f, 'E', 'L', 'F', ELFCLASS32, ELFDATA2LSB, EV_CURRENT },
		  .e_type = ET_DYN,
		  .e_machine = EM_ARM,
		  .e_phoff = sizeof(Elf32_Ehdr),
		  .e_phentsize = sizeof(Elf32_Phdr),
		  .e_phnum = 1 },
		{ .p_type = PT_LOAD,
		  .p_flags = PF_X,
		  .p_filesz = sizeof(program),
		  .p_memsz = PAGE_BYTES },
	};

	fuzz_seed(&program, sizeof(program));
}

void fuzz_make_seeds(void)
{
	seed_32_bit();
	seed(ET_EXEC, 4 * MIB, 2);
	seed(ET_DYN, 0, ELF_MAX_SEGMENTS);
}
