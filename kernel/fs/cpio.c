/*
 * Parses cpio archives in the newc format. Each member is a header of hexadecimal fields, a name
 * and the data. The name and the data are each padded to a multiple of four bytes.
 */
#include "kernel/fs/cpio.h"

#include "kernel/fs/mode.h"
#include "kernel/lib/errno.h"
#include "kernel/lib/string.h"

enum field {
	INODE,
	MODE,
	OWNER,
	GROUP,
	LINKS,
	MODIFIED,
	DATA_BYTES,
	MAJOR,
	MINOR,
	DEVICE_MAJOR,
	DEVICE_MINOR,
	NAME_BYTES,
	CHECKSUM,
	FIELD_COUNT,
};

#define MAGIC_BYTES 6UL
#define FIELD_BYTES 8UL
#define HEADER_BYTES (MAGIC_BYTES + FIELD_COUNT * FIELD_BYTES)
#define ALIGNMENT 4

/* Formats that people pass by mistake, so that the error can say what to do. */
static const struct {
	const char *magic, *problem;
} other_formats[] = {
	{ "\x1f\x8b", "it is compressed with gzip; give it uncompressed" },
	{ "\x28\xb5\x2f\xfd", "it is compressed with zstd; give it uncompressed" },
	{ "\xfd\x37\x7a\x58\x5a", "it is compressed with xz; give it uncompressed" },
	{ "BZh", "it is compressed with bzip2; give it uncompressed" },
	{ "\x02\x21\x4c\x18", "it is compressed with lz4; give it uncompressed" },
	{ "070707", "it is in an old cpio format; make it with cpio -H newc" },
	{ "\xc7\x71", "it is in an old cpio format; make it with cpio -H newc" },
};

static bool starts_with(const struct cpio_reader *reader, const char *magic)
{
	size_t bytes = strlen(magic);

	return range_fits(reader->offset, bytes, reader->bytes) &&
	       !memcmp(reader->data + reader->offset, magic, bytes);
}

static bool parse_field(const uint8_t *text, uint32_t *value)
{
	*value = 0;
	for (size_t i = 0; i < FIELD_BYTES; i++) {
		uint32_t digit = text[i] - (uint32_t)'0', letter = (text[i] | 0x20) - (uint32_t)'a';

		if (digit > 9 && letter > 5)
			return false;
		*value = *value << 4 | (digit <= 9 ? digit : letter + 10);
	}
	return true;
}

static const char *explain_bad_magic(const struct cpio_reader *reader)
{
	for (size_t i = 0; i < ARRAY_SIZE(other_formats); i++)
		if (starts_with(reader, other_formats[i].magic))
			return other_formats[i].problem;
	return "no newc cpio header stands here";
}

/* This function and the next return a description of what is wrong, or NULL. */
static const char *parse_header(const struct cpio_reader *reader, uint32_t fields[FIELD_COUNT])
{
	bool whole = range_fits(reader->offset, HEADER_BYTES, reader->bytes);
	bool newc = starts_with(reader, "070701") || starts_with(reader, "070702");

	if (!whole && (newc || reader->in_archive))
		return "it is cut short in a header";
	if (!newc)
		return explain_bad_magic(reader);
	for (size_t i = 0; i < FIELD_COUNT; i++)
		if (!parse_field(reader->data + reader->offset + MAGIC_BYTES + i * FIELD_BYTES,
				 &fields[i]))
			return "a header field is not hexadecimal";
	return NULL;
}

static const char *parse_entry(struct cpio_reader *reader, struct cpio_entry *entry)
{
	uint32_t fields[FIELD_COUNT] = { 0 };
	const char *problem = parse_header(reader, fields);

	if (problem)
		return problem;

	const uint8_t *header = reader->data + reader->offset;
	const char *name = (const char *)header + HEADER_BYTES;
	size_t left = reader->bytes - reader->offset;
	size_t data_at = ROUND_UP(HEADER_BYTES + fields[NAME_BYTES], ALIGNMENT);

	if (fields[NAME_BYTES] > CPIO_NAME_BYTES)
		return "a name is too long";
	if (data_at > left)
		return "it is cut short in a name";
	if (fields[NAME_BYTES] < 2 || !name[0] || name[fields[NAME_BYTES] - 1])
		return "a name is empty or does not end";
	if (!range_fits(data_at, fields[DATA_BYTES], left))
		return "it is cut short in a file";
	if ((fields[MODE] & S_IFMT) == S_IFLNK &&
	    (!fields[DATA_BYTES] || fields[DATA_BYTES] >= CPIO_NAME_BYTES || !header[data_at]))
		return "a symbolic link's target is empty or too long";

	*entry = (struct cpio_entry){
		.name = name,
		.data = header + data_at,
		.bytes = fields[DATA_BYTES],
		.mode = fields[MODE],
		.links = fields[LINKS],
		.modified_s = fields[MODIFIED],
		.inode = fields[INODE],
		.major = fields[MAJOR],
		.minor = fields[MINOR],
	};
	reader->offset += MIN(ROUND_UP(data_at + entry->bytes, ALIGNMENT), left);
	return NULL;
}

int cpio_next(struct cpio_reader *reader, struct cpio_entry *entry)
{
	for (;;) {
		while (!reader->in_archive && reader->offset < reader->bytes &&
		       !reader->data[reader->offset])
			reader->offset++;
		if (reader->offset == reader->bytes && !reader->in_archive)
			return 0;
		reader->problem = reader->offset == reader->bytes
					  ? "it is cut short before its trailer"
					  : parse_entry(reader, entry);
		if (reader->problem)
			return -EINVAL;
		reader->in_archive = strcmp(entry->name, "TRAILER!!!") != 0;
		if (reader->in_archive)
			return 1;
		reader->archive++;
	}
}
