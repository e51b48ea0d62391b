/*
 * The decoders. Each starts at the first byte of its kind of file and fills in a zeroed bitmap, or
 * records a fault in the reader. Either way the caller frees the samples.
 */
#pragma once

#include "tools/fbctl/bitmap.h"
#include "tools/fbctl/reader.h"

void decode_bmp(struct reader *in, struct bitmap *bitmap);
void decode_netpbm(struct reader *in, struct bitmap *bitmap);

/* Gives the bitmap zeroed samples. False, with a fault recorded, if that cannot be done. */
bool start_bitmap(struct reader *in, struct bitmap *bitmap, int64_t width, int64_t height,
		  int channels);

/* From the start of a JPEG file. Upright if it has no EXIF data, or those are damaged. */
struct orientation jpeg_orientation(const uint8_t *data, size_t bytes);

/*
 * From the start of a GIF file: the red, green and blue that lie round its first frame, or NULL if
 * that part is transparent.
 */
const uint8_t *gif_background(const uint8_t *data, size_t bytes);

#define GIF_BACKGROUND_INDEX_AT 11
