/*
 * The image decoders. Each starts at the first byte of a file, and either fills in a zeroed bitmap
 * or records an error in the reader. In both cases the caller frees the samples.
 */
#pragma once

#include "tools/fbctl/bitmap.h"
#include "tools/fbctl/reader.h"

void decode_bmp(struct reader *in, struct bitmap *bitmap);
void decode_netpbm(struct reader *in, struct bitmap *bitmap);

/* Allocates the bitmap's zeroed samples. On failure, it records an error and returns false. */
bool start_bitmap(struct reader *in, struct bitmap *bitmap, int64_t width, int64_t height,
		  int channels);

/* Reads the EXIF orientation from the start of a JPEG file. It is upright if missing or corrupt. */
struct orientation jpeg_orientation(const uint8_t *data, size_t bytes);

/*
 * Reads the background colour from the start of a GIF file. Returns a pointer to its red, green and
 * blue bytes, or NULL if the area around the first frame is transparent.
 */
const uint8_t *gif_background(const uint8_t *data, size_t bytes);

#define GIF_BACKGROUND_INDEX_AT 11
