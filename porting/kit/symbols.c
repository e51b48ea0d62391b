/* Finds the size of a static variable in this program's own symbol table. */
#include <fcntl.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include "porting/kit/kit.h"

/* NOLINTNEXTLINE(bugprone-reserved-identifier): the linker defines these. */
extern const char __executable_start[], _end[];

static const char *map_program(void)
{
	int fd = open("/proc/self/exe", O_RDONLY);
	const char *file;

	if (fd < 0)
		return MAP_FAILED;
	file = mmap(NULL, lseek(fd, 0, SEEK_END), PROT_READ, MAP_PRIVATE, fd, 0);
	close(fd);
	return file;
}

static size_t search(const ElfW(Sym) * symbols, size_t count, uintptr_t offset)
{
	for (const ElfW(Sym) *symbol = symbols; symbol < symbols + count; symbol++)
		if (ELF64_ST_TYPE(symbol->st_info) == STT_OBJECT &&
		    offset - symbol->st_value < symbol->st_size)
			return symbol->st_value + symbol->st_size - offset;
	return SIZE_MAX;
}

size_t static_bytes_at(const void *address)
{
	static const char *file;
	uintptr_t offset = (uintptr_t)address - (uintptr_t)__executable_start;
	const ElfW(Ehdr) * header;
	const ElfW(Shdr) * sections;

	if (offset >= (uintptr_t)_end - (uintptr_t)__executable_start)
		return SIZE_MAX;
	if (!file)
		file = map_program();
	if (file == MAP_FAILED)
		return SIZE_MAX;
	header = (const void *)file;
	sections = (const void *)(file + header->e_shoff);
	for (size_t i = 0; i < header->e_shnum; i++)
		if (sections[i].sh_type == SHT_SYMTAB)
			return search((const void *)(file + sections[i].sh_offset),
				      sections[i].sh_size / sizeof(ElfW(Sym)), offset);
	return SIZE_MAX;
}
